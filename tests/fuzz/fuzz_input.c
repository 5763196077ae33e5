/* The defect file reader, and the parsers of numbers, sizes and patterns. */
#include <assert.h>
#include <string.h>

#include "base/text.h"
#include "fuzz.h"
#include "input/input.h"

static void fuzz_defect_file(const uint8_t *data, size_t size, const enum defect_format *format)
{
    AUTO(problem_clear) struct problem problem = {0};
    AUTO(defect_list_clear) struct defect_list list = {0};

    if (!input_defect_text("fuzz", data, size, format, &list, &problem)) {
        assert(problem.cause && problem.status != STATUS_OK);
        return;
    }
    assert(list.count == 0 || !list.entries[list.count - 1].opens_range);
    for (size_t i = 1; i < list.count && defect_format_is_block(list.format); i++)
        assert(list.entries[i - 1].place < list.entries[i].place);
}

static void fuzz_values(const uint8_t *data, size_t size)
{
    AUTO(problem_clear) struct problem problem = {0};
    AUTO_FREE char *text = text_format("%.*s", (int)size, size ? (const char *)data : "");
    AUTO_FREE uint8_t *pattern = NULL;
    uint64_t number = 0;
    size_t length = 0;

    input_number(text, &number, &problem);
    input_size(text, &number, &problem);
    if (!strchr(text, '@')) /* that would name a file */
        input_pattern(text, &pattern, &length, &problem);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const enum defect_format format = (enum defect_format)(size % DEFECT_FORMAT_COUNT);

    fuzz_defect_file(data, size, NULL);
    fuzz_defect_file(data, size, &format);
    fuzz_values(data, size);
    return 0;
}
