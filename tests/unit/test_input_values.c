/* Numbers, sizes and patterns as people type them. */
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "input/input.h"
#include "unit.h"

typedef bool parser(const char *text, uint64_t *value, struct problem *problem);

static void accepts(parser *parse, const char *text, uint64_t expected)
{
    struct problem problem = {0};
    uint64_t value = 1;

    ck_assert_msg(parse(text, &value, &problem), "%s: %s", text, problem.cause);
    ck_assert_msg(value == expected, "%s gave %llu", text, (unsigned long long)value);
}

static void refuses(parser *parse, const char *text, const char *words)
{
    AUTO(problem_clear) struct problem problem = {0};
    uint64_t value = 0;

    ck_assert_msg(!parse(text, &value, &problem), "%s was accepted", text);
    AUTO_FREE char *message = text_format("%s. %s", problem.cause, problem.remedy);
    ck_assert_msg(strstr(message, words), "%s: %s", text, message);
    ck_assert_int_eq(problem.status, STATUS_SYNTAX);
}

TEST(numbers_follow_sg3_utils)
{
    static const struct {
        const char *text;
        uint64_t value;
    } cases[] = {
        {"0", 0},
        {"0520", 520},
        {" 512 ", 512},
        {"0X100", 256},
        {"100h", 256},
        {"ffH", 255},
        {"0x1b", 27},
        {"3c", 3},
        {"3w", 6},
        {"2b", 1024},
        {"2k", 2048},
        {"2KiB", 2048},
        {"2kB", 2000},
        {"1m", 1 << 20},
        {"1mB", 1000000},
        {"1G", 1 << 30},
        {"1T", 1LL << 40},
        {"1PiB", 1LL << 50},
        {"1TB", 1000000000000},
        {"2x33", 66},
        {"0xfx0x2", 30},
        {"3+1k", 1027},
        {"0xf+0x2", 17},
        {"18446744073709551615", UINT64_MAX},
    };

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
        accepts(input_number, cases[i].text, cases[i].value);
}

TEST(bad_numbers_get_a_suggestion)
{
    static const char *const junk[] = {"",   "0x", "h",  "512q", "4kk",  "0x10k",
                                       "2x", "3+", "+3", "5#1",  "4k+1", "0x0x1h2"};

    for (size_t i = 0; i < ARRAY_SIZE(junk); i++)
        refuses(input_number, junk[i], "not a whole number");
    refuses(input_number, "-1", "negative");
    refuses(input_number, "4,096", "separators");
    refuses(input_number, "1.5k", "fraction");
    refuses(input_number, "1f", "0x1f");
    refuses(input_number, "\033[2J", "'\\x1");
    refuses(input_number, "18446744073709551616", "too large");
    refuses(input_number, "0x10000000000000000", "too large");
    refuses(input_number, "16384p", "too large");
    refuses(input_number, "0xffffffffffffffff+1", "too large");
}

TEST(sizes_are_exact)
{
    accepts(input_size, "0", 0);
    accepts(input_size, "4k", 4096);
    accepts(input_size, "2 GB", 2000000000);
    accepts(input_size, "1.5gb", 1500000000);
    accepts(input_size, "4.35 TB", 4350000000000);
    accepts(input_size, ".5MiB", 524288);
    accepts(input_size, "0.1 gib", 107374182);
    accepts(input_size, "010kB", 10000);
    accepts(input_size, "512 B", 512);
    accepts(input_size, "9007.199254740993PB", 9007199254740993000);
}

TEST(bad_sizes_get_a_suggestion)
{
    refuses(input_size, "500", "no unit");
    refuses(input_size, "5 GBs", "unknown unit");
    refuses(input_size, "5b", "unknown unit");
    refuses(input_size, "1,5GB", "Use a point");
    refuses(input_size, "1.2.3GB", "not a size");
    refuses(input_size, "0.0.0", "not a size");
    refuses(input_size, "-1GB", "not a size");
    refuses(input_size, ".", "not a size");
    refuses(input_size, "1.5B", "whole number of bytes");
    refuses(input_size, "16384PiB", "too large");
    refuses(input_size, "18446.8PB", "too large");
}

/* The bytes in hex, or the exit status and the cause. */
static void pattern_gives(const char *text, const char *expected)
{
    AUTO(problem_clear) struct problem problem = {0};
    AUTO_FREE uint8_t *bytes = NULL;
    size_t length = 0;

    if (input_pattern(text, &bytes, &length, &problem)) {
        assert_bytes(bytes, length, expected);
    } else {
        AUTO_FREE char *message = text_format("%d %s", problem.status, problem.cause);
        ck_assert_str_eq(message, expected);
    }
}

TEST(patterns_take_any_spelling_of_hex)
{
    static const char *const spellings[] = {"de0a",      "DE 0A", "de:a",   "0xDE0a",
                                            "0Xde, 0xa", "de0ah", " de0a\n"};

    for (size_t i = 0; i < ARRAY_SIZE(spellings); i++)
        pattern_gives(spellings[i], "de 0a");
    pattern_gives("abc", "1 'abc' has an odd number of digits");
    pattern_gives("de 0g", "1 '0g' is not hexadecimal");
    pattern_gives("0x", "1 '0x' is not hexadecimal");
    pattern_gives("", "1 '' holds no bytes");
}

TEST(a_pattern_file_is_raw_and_bounded)
{
    int ends[2];

    ck_assert(pipe(ends) == 0 && write(ends[1], "a\0\n", 3) == 3 && close(ends[1]) == 0);
    AUTO_FREE char *argument = text_format("@/dev/fd/%d", ends[0]);
    pattern_gives(argument, "61 00 0a");
    close(ends[0]);
    pattern_gives("@/dev/null", "1 '@/dev/null' holds no bytes");
    pattern_gives("@/dev/zero", "1 '@/dev/zero' holds too many bytes");
    pattern_gives("@/", "71 cannot read '/': Is a directory");
}
