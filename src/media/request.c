#include "media/request.h"

#include <stdlib.h>

const char *const verb_names[VERB_COUNT + 1] = {
    [VERB_LIST] = "list",       [VERB_INFO] = "info",     [VERB_FORMAT] = "format",
    [VERB_RESIZE] = "resize",   [VERB_STATUS] = "status", [VERB_CHECK] = "check",
    [VERB_DEFECTS] = "defects", [VERB_BLANK] = "blank",   [VERB_PARTITION] = "partition",
};

const char *request_first_given(const struct request *request, const enum option_id *ids)
{
    for (; *ids != OPT_NONE; ids++)
        if (given(request, *ids))
            return request->option[*ids].name;
    return NULL;
}

void request_clear(struct request *request)
{
    defect_list_clear(&request->defects);
    free(request->pattern);
    free(request->sizes);
}
