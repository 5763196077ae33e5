#include "unit.h"

#include "base/alloc.h"
#include "base/text.h"

static void expect(char *actual, const char *expected)
{
    ck_assert_str_eq(actual, expected);
    free(actual);
}

TEST(clean_text_keeps_utf8_and_escapes_the_rest)
{
    expect(text_clean("caf\xc3\xa9"), "caf\xc3\xa9");
    expect(text_clean("a\033[2Jb\n"), "a\\x1b[2Jb\\x0a");
    expect(text_clean("\xc2\x9b"), "\\xc2\\x9b");
    expect(text_clean("\xc0\xaf"), "\\xc0\\xaf");
    expect(text_clean("\xed\xa0\x80"), "\\xed\\xa0\\x80");
    expect(text_clean("\xe2\x82"), "\\xe2\\x82");
    expect(text_clean("\xf4\x90\x80\x80"), "\\xf4\\x90\\x80\\x80");
}

TEST(drive_text_is_trimmed_ascii)
{
    expect(text_from_drive((const uint8_t *)"  A B\0\xff  \0", 10), "A B\\x00\\xff");
    expect(text_from_drive((const uint8_t *)"    ", 4), "");
}

TEST(shell_words_survive_a_shell)
{
    expect(text_shell_word("/dev/sg1"), "/dev/sg1");
    expect(text_shell_word("sim:sas-520,seconds=1"), "sim:sas-520,seconds=1");
    expect(text_shell_word("a b;$(c)"), "'a b;$(c)'");
    expect(text_shell_word("it's"), "'it'\\''s'");
    expect(text_shell_word(""), "''");
}

TEST(sizes_and_durations_read_well)
{
    ck_assert_str_eq(text_size(999).text, "999 B");
    ck_assert_str_eq(text_size(1474560).text, "1.47 MB");
    ck_assert_str_eq(text_size(600127266816).text, "600 GB");
    ck_assert_str_eq(text_size(999999999999).text, "1.00 TB");
    ck_assert_str_eq(text_duration(59).text, "0:59");
    ck_assert_str_eq(text_duration(72061).text, "20:01:01");
}

TEST(nearest_word_needs_a_near_miss)
{
    static const char *const words[] = {"format", "info", "status", NULL};

    ck_assert_str_eq(text_nearest("fromat", words), "format");
    ck_assert_str_eq(text_nearest("stat", words), "status");
    ck_assert_ptr_null(text_nearest("banana", words));
}
