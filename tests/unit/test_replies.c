/* Replies as the manuals lay them out, and as faulty drives garble them. */
#include "unit.h"

#include "wire/block.h"
#include "wire/disk_format.h"
#include "wire/inquiry.h"
#include "wire/sense.h"

static uint8_t reply[256];

static size_t load(const char *hex)
{
    return unhex(hex, reply, sizeof reply);
}

static struct sense sense_of(const char *hex)
{
    return sense_parse(reply, load(hex));
}

TEST(progress_comes_in_both_formats_of_sense)
{
    const struct sense fixed = sense_of("70 00 02 00 00 00 00 0a 00 00 00 00 04 04 00 80 40 01");
    const struct sense descriptor = sense_of("72 02 04 04 00 00 00 08 02 06 00 00 80 c0 00 00");

    ck_assert(fixed.has_progress && fixed.progress == 0x4001 && sense_is(&fixed, 4, 4));
    ck_assert(descriptor.has_progress && descriptor.progress == 0xc000 && descriptor.key == 2);
}

TEST(progress_needs_sksv_and_its_bytes)
{
    ck_assert(!sense_of("70 00 02 00 00 00 00 0a 00 00 00 00 04 04 00 00 40 01").has_progress);
    ck_assert(!sense_of("70 00 02 00 00 00 00 06 00 00 00 00 04 04 00 80 40 01").has_progress);
    ck_assert(!sense_of("70 00 03 00 00 00 00 0a 00 00 00 00 31 01 00 80 00 05").has_progress);
    ck_assert(!sense_of("72 02 04 04 00 00 00 08 02 06 00 00 80 c0").has_progress);
    ck_assert(!sense_of("00 00 00 00 00 00 00 00").valid);
}

TEST(another_operations_progress_is_not_the_formats)
{
    ck_assert(!sense_of("72 02 04 04 00 00 00 08 0a 06 02 04 09 00 80 00").has_progress);
    ck_assert(sense_of("72 02 04 04 00 00 00 08 0a 06 02 04 04 00 80 00").has_progress);

    const struct sense silent = sense_of("72 00 00 00 00 00 00 08 0a 06 02 04 04 00 80 00");
    ck_assert(sense_is(&silent, 4, 4) && silent.progress == 0x8000);
}

TEST(a_field_pointer_says_where)
{
    const struct sense sense = sense_of("70 00 05 00 00 00 00 0a 00 00 00 00 24 00 00 cb 00 01");

    ck_assert(sense.has_field && sense.field_in_cdb && sense.field == 1 && !sense.has_progress);
}

static void expect_unit_id(const char *hex, const char *expected)
{
    AUTO_FREE char *id = vpd_parse_unit_id(reply, load(hex));

    ck_assert_pstr_eq(id, expected);
}

TEST(only_a_logical_units_own_naa_or_eui_identifies_it)
{
    expect_unit_id("00 83 00 0c 01 03 00 08 50 00 c5 00 12 34 56 78", "5000c50012345678");
    expect_unit_id("00 83 00 0c 01 02 00 08 00 11 22 33 44 55 66 77", "0011223344556677");
    expect_unit_id("00 83 00 0c 61 93 00 08 50 00 c5 00 12 34 56 79", NULL); /* a port's */
    expect_unit_id("00 83 00 0c 02 01 00 08 41 42 43 44 45 46 47 48", NULL); /* T10 text */
    expect_unit_id("00 83 00 0c 01 03 00 08 50 00 00 00 00 00 00 00", NULL);
    expect_unit_id("00 83 00 0c 01 03 00 08 50 00 c5 00 12 34 56", NULL);
    expect_unit_id("00 80 00 0c 01 03 00 08 50 00 c5 00 12 34 56 78", NULL);
}

TEST(half_a_serial_is_none)
{
    ck_assert_ptr_null(vpd_parse_serial(reply, load("00 80 00 08 41 42 43 44")));
    ck_assert_ptr_null(vpd_parse_serial(reply, load("00 80 00 02 20 20")));
}

TEST(spt_maps_to_protection_types)
{
    static const uint8_t expected[] = {0x3, 0x7, 0x5, 0xb, 0x9, 0xd, 0x0, 0xf};

    for (size_t spt = 0; spt < ARRAY_SIZE(expected); spt++) {
        const size_t length = load("00 86 00 01 07");
        reply[4] |= (uint8_t)(spt << 3);
        ck_assert_int_eq(vpd_parse_protection_types(reply, length), expected[spt]);
    }
}

TEST(the_format_log_marks_what_it_lacks_with_all_ones)
{
    const size_t length = load("08 00 00 14 00 01 02 02 ff ff 00 02 02 02 01 02 00 04 02 08 00 00");
    uint64_t number = 0;

    ck_assert(!log_parse_number(reply, length, LOG_FORMAT_STATUS, 1, &number));
    ck_assert(log_parse_number(reply, length, LOG_FORMAT_STATUS, 2, &number) && number == 0x102);
    ck_assert(!log_parse_number(reply, length, LOG_FORMAT_STATUS, 3, &number));
    ck_assert(!log_parse_number(reply, length, LOG_FORMAT_STATUS, 4, &number));
}

TEST(a_mode_reply_must_hold_its_descriptor)
{
    struct mode_data mode;

    ck_assert(!mode_parse(reply, load("0b 00 00 08 00 00 10 00"), MODE_6, 1, &mode));
    ck_assert(!mode_parse(reply, load("0b 00 00 05 00 00 10 00 00 00 02 00"), MODE_6, 1, &mode));
    ck_assert(
        mode_parse(reply, load("17 00 80 08 00 00 10 00 00 00 02 08 81 0a 00"), MODE_6, 1, &mode));
    ck_assert_int_eq(descriptor_parse(&mode, DEVICE_DISK).block_size, 520);
    ck_assert(mode.page_length == 0);

    const struct message select = mode_select(&mode, 0);
    assert_bytes(select.data, select.length, "00 00 00 08 00 00 10 00 00 00 02 08");
    free(select.data);
}
