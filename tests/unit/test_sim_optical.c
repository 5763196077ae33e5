/* The simulated disc writers against Pioneer's R8 Series Drive Command Reference Manual. */
#include <string.h>

#include "removable.h"

#define FORMAT "04 11 00 00 00 00"
#define LEGACY "04 17 00 00 00 00"
#define CAPACITIES "23 00 00 00 00 00 00 00 fc 00"
#define DISC_INFORMATION "51 00 00 00 00 00 00 00 22 00"
#define TRACK_INFORMATION "52 01 00 00 00 01 00 00 24 00"
#define PROFILE "46 00 00 00 00 00 00 00 08 00"
#define READ_CAPACITY "25 00 00 00 00 00 00 00 00 00"
#define READ_FIRST "28 00 00 00 00 00 00 00 01 00"
#define BLANK_MINIMAL "a1 11 00 00 00 00 00 00 00 00 00 00"
#define STOP_BACKGROUND "5b 01 00 00 00 00 00 00 00 00"
#define DVD_RW_FULL " 00 08 00 23 10 20 40 00 00 10"
#define CD_RW_FULL "00 82 00 08 00 04 81 60 40 00 00 20"
#define PLUS_RW "00 82 00 08 00 23 05 40 98 00 00 00"
#define PLUS_RW_RESTART "00 82 00 08 ff ff ff ff 98 00 00 01"
#define BD_RE_FORMAT "00 82 00 08 00 b8 74 00 c0 00 10 00"

/* Fixed packets of 32 blocks in mode 2, but for one byte. */
static const char *select_write_page(size_t at, uint8_t value)
{
    uint8_t list[60] = {[8] = 0x05, 0x32, 0x00, 0x27, 0x0a, [16] = 0x20, [21] = 32};

    list[8 + at] = value;
    return drive_answer_to_bytes("55 10 00 00 00 00 00 00 3c 00", list, sizeof list);
}

static void load_cd_rw(const char *spec)
{
    load_drive(spec);
    ck_assert_str_eq(select_write_page(2, 0), "good");
}

TEST(dvr108_identity)
{
    load_drive("dvr-108");

    const uint8_t *data = drive_data("12 00 00 00 ff 00", 255);

    ck_assert_uint_eq(drive_received(), 96);
    assert_bytes(data, 5, "05 80 05 02 5b");
    ck_assert_mem_eq(data + 8, "PIONEER DVD-RW  DVR-108 1.20", 28);
    expect_answer("12 01 80 00 ff 00", "", "5/24/00");
}

TEST(dvr108_refuses_cmplst_interleave_and_other_codes)
{
    load_drive("dvr-108,medium=dvd-rw");
    expect_answer("04 19 00 00 00 00", "00 82" DVD_RW_FULL, "5/24/00");
    expect_answer("04 11 00 00 01 00", "00 82" DVD_RW_FULL, "5/24/00");
    expect_answer("04 12 00 00 00 00", "00 82" DVD_RW_FULL, "5/24/00");
    expect_answer("04 01 00 00 00 00", "00 82" DVD_RW_FULL, "5/24/00");
    expect_answer(LEGACY, "00 82 00 08 00 00 00 00 00 00 00 20", "5/24/00");
    expect_answer(FORMAT, "00 82" DVD_RW_FULL " 00 00 00 00", "5/1A/00");
    expect_state("changed", "false");
}

TEST(dvr108_has_three_legal_headers)
{
    uint8_t list[12];

    unhex("00 00" DVD_RW_FULL, list, sizeof list);
    for (unsigned options = 0; options <= UINT8_MAX; options++) {
        const bool legal = options == 0x00 || options == 0x80 || options == 0x82;

        load_drive("dvr-108");
        list[1] = (uint8_t)options;
        ck_assert_str_eq(drive_answer_to_bytes(FORMAT, list, sizeof list),
                         legal ? "good" : "5/26/00");
        expect_state("formatting", legal && options != 0x80 ? "true" : "false");
    }
}

TEST(dvr108_takes_only_the_types_of_its_table)
{
    static const struct {
        const char *spec, *types;
    } media[] = {
        {"dvr-108,medium=cd-rw,disc=formatted,blocks=3200", "00 10"},
        {"dvr-108,medium=dvd-rw,disc=formatted,blocks=3200", "00 10 13 15"},
        {"dvr-108,medium=dvd+rw", "26"},
        {"bd-writer,medium=cd-rw,disc=formatted,blocks=3200", "00 10 11 12"},
        {"bd-writer,medium=dvd-rw,disc=formatted,blocks=3200", "00 10 11 12 13 14 15"},
    };
    static const char *const whole[] = {"00 04 81 60 00 00 08 00", "00 23 10 20 00 00 08 00"};

    for (size_t i = 0; i < sizeof media / sizeof media[0]; i++) {
        const bool is_cd = strstr(media[i].spec, "cd-rw");
        uint8_t taken[64];
        size_t count = 0;

        for (uint8_t type = 0; type < 64; type++) {
            uint8_t list[12] = {0, 0x82, 0, 8, 0, 0, 0, 32, (uint8_t)(type << 2)};

            list[11] = type == 0x26 ? 0 : is_cd ? 32 : 16;
            if (type == 0)
                unhex(whole[!is_cd], list + 4, 8);
            load_cd_rw(media[i].spec);
            if (strcmp(drive_answer_to_bytes(FORMAT, list, sizeof list), "good") == 0)
                taken[count++] = type;
        }
        assert_bytes(taken, count, media[i].types);
    }
}

TEST(dvr108_reports_a_running_format)
{
    load_drive("dvr-108");
    expect_data(PROFILE, 6, "00 14");
    expect_good(FORMAT, "00 00" DVD_RW_FULL);
    pass_seconds(25);
    expect_answer(TEST_UNIT_READY, "", "2/04/04");
    expect_answer(DISC_INFORMATION, "", "2/04/04");
    expect_answer(TRACK_INFORMATION, "", "2/04/04");
    expect_data(REQUEST_SENSE, 12, "04 04 00 80 40 00");
    pass_seconds(75);
    expect_data(REQUEST_SENSE, 12, "00 00 00 00 00 00");
    expect_data(PROFILE, 6, "00 13");
    expect_data(CAPACITIES, 4, "00 23 10 20 02 00 08 00");
    expect_good(READ_FIRST, "");
}

TEST(cd_rw_needs_the_write_parameters_page)
{
    static const uint8_t wrong[][2] = {{2, 0x10}, {2, 0x01}, {3, 0x07}, {3, 0x24},
                                       {4, 0x00}, {8, 0x10}, {13, 16}};

    load_drive("dvr-108,medium=cd-rw");
    expect_answer(FORMAT, CD_RW_FULL, "5/64/00");
    for (size_t i = 0; i < sizeof wrong / sizeof wrong[0]; i++) {
        ck_assert_str_eq(select_write_page(wrong[i][0], wrong[i][1]), "good");
        expect_answer(FORMAT, CD_RW_FULL, "5/64/00");
    }
    ck_assert_str_eq(select_write_page(3, 0x25), "good");
    expect_good(FORMAT, CD_RW_FULL);
    load_drive("dvr-108,medium=dvd-rw,fault=test-write");
    expect_answer(FORMAT, "00 82" DVD_RW_FULL, "5/64/00");
}

TEST(legacy_list_length_depends_on_the_drive)
{
    load_cd_rw("dvr-108,medium=cd-rw,disc=formatted,blocks=32");
    expect_answer(LEGACY, "00 82 00 08 00 00 00 00 00 00 00 00 00 04 81 60", "5/1A/00");
    expect_answer(LEGACY, "00 82 00 08 80 00 00 00 00 00 00 40", "5/26/00");
    expect_answer(LEGACY, "00 82 00 08 40 00 00 00 00 00 00 40", "5/26/00");
    expect_answer(LEGACY, "00 82 00 08 00 00 00 00 00 00 00 41", "5/26/00");
    expect_good(LEGACY, "00 80 00 08 00 00 00 00 00 04 81 60");
    expect_state("blocks", "295264");
    load_cd_rw("bd-writer,medium=cd-rw,disc=formatted,blocks=32");
    expect_answer(LEGACY, "00 82 00 08 00 00 00 00 00 04 81 60", "5/1A/00");
    expect_good(LEGACY, "00 80 00 08 00 00 00 00 80 00 00 00 00 00 00 40");
    expect_state("sessions", "2");
    expect_state("data_erased", "false");
    load_cd_rw("dvr-108,medium=cd-rw,legacy=16");
    expect_good(LEGACY, "00 82 00 08 00 00 00 00 00 00 00 00 00 04 81 60");
}

TEST(quick_grow_needs_a_completed_border)
{
    load_drive("dvr-108");
    expect_answer(FORMAT, "00 80 00 08 00 00 00 01 4c 00 00 10", "5/26/00");
    expect_good(FORMAT, "00 80 00 08 00 00 00 10 54 00 00 10");
    expect_data(CAPACITIES, 8, "03");
    expect_answer(FORMAT, "00 80 00 08 00 00 00 01 4c 00 00 10", "5/26/00");
    expect_good("5b 01 02 00 00 00 00 00 00 00", "");
    expect_good(TEST_UNIT_READY, "");
    expect_answer(DISC_INFORMATION, "", "2/04/07");
    pass_seconds(25);
    expect_good(FORMAT, "00 80 00 08 00 00 00 01 4c 00 00 10");
    expect_state("blocks", "32");
    expect_state("disc", "intermediate");
}

TEST(plus_rw_formats_in_the_background)
{
    load_drive("dvr-108,medium=dvd+rw");
    expect_answer(READ_FIRST, "", "5/30/10");
    expect_answer(FORMAT, "00 82 00 08 00 23 05 40 98 00 00 02", "5/26/00");
    expect_answer(FORMAT, PLUS_RW_RESTART, "5/2C/00");
    expect_good(FORMAT, PLUS_RW);
    expect_answer(TEST_UNIT_READY, "", "2/04/04");
    expect_data(REQUEST_SENSE, 12, "04 04 00 00 00 00");
    pass_seconds(25 + 50);
    expect_good(TEST_UNIT_READY, "");
    expect_data(READ_CAPACITY, 0, "00 23 05 3f");
    expect_data(REQUEST_SENSE, 12, "04 04 00 80 80 00");
    expect_data(DISC_INFORMATION, 7, "22");
    expect_good(STOP_BACKGROUND, "");
    pass_seconds(500);
    expect_data(DISC_INFORMATION, 7, "21");
    expect_good(FORMAT, PLUS_RW_RESTART);
    pass_seconds(25 + 49);
    expect_state("background", "running");
    pass_seconds(1);
    expect_data(DISC_INFORMATION, 7, "23");
}

TEST(blanking_returns_a_dvd_rw_to_sequential_mode)
{
    load_drive("dvr-108,disc=formatted");
    expect_answer("a1 12 00 00 00 00 00 00 00 00 00 00", "", "5/24/00");
    expect_good(BLANK_MINIMAL, "");
    expect_answer(TEST_UNIT_READY, "", "2/04/07");
    pass_seconds(100);
    expect_data(PROFILE, 6, "00 14");
    expect_data(DISC_INFORMATION, 2, "10");
    expect_answer(READ_FIRST, "", "5/21/00");
    load_drive("dvr-108,medium=dvd+rw");
    expect_answer(BLANK_MINIMAL, "", "5/30/05");
}

TEST(capacity_lists_are_those_of_real_discs)
{
    load_drive("bd-writer,medium=bd-re");
    expect_data(CAPACITIES, 12,
                "00 b4 74 00 00 00 30 00 00 b4 74 00 c0 00 30 00 00 b0 74 00 c0 00 50 00 "
                "00 b8 74 00 c0 00 10 00 00 ba 74 00 c4 00 08 00");
    load_drive("dvr-108,medium=dvd+rw");
    expect_data(CAPACITIES, 3, "10 00 23 05 40 01 00 08 00 00 23 05 40 98 00 00 00");
    load_drive("dvr-108,medium=dvd+rw,fault=capacities-length+capacities-attention");
    expect_answer(CAPACITIES, "", "6/28/00");
    expect_data(CAPACITIES, 3, "14");
    load_drive("dvr-108,medium=dvd+rw,fault=exact-lengths");
    expect_answer(CAPACITIES, "", "transport");
    drive_data("23 00 00 00 00 00 00 00 14 00", 20);
}

TEST(bd_re_subtypes_and_try_out)
{
    load_drive("bd-writer,disc=formatted,bad=7,fault=no-quick-certification");
    expect_data("46 02 00 23 00 00 00 00 14 00", 8, "00 23 01 08 0d");
    expect_answer(FORMAT, "00 82 00 08 00 b8 74 00 c3 00 10 00", "5/26/00");
    expect_answer(FORMAT, "00 82 00 08 00 b8 74 20 c0 00 10 00", "5/26/00");
    expect_good(FORMAT, "00 86 00 08 00 b8 74 00 c0 00 10 00");
    expect_state("changed", "false");
    expect_good(FORMAT, BD_RE_FORMAT);
    pass_seconds(100);
    expect_answer("2f 00 00 00 00 00 00 00 20 00", "", "3/11/00");
    expect_good(FORMAT, "00 80 00 08 00 b8 74 00 c2 00 10 00");
    expect_good("2f 00 00 00 00 00 00 00 20 00", "");
    expect_data(CAPACITIES, 4, "00 b8 74 00 02 00 10 00");
}

TEST(bd_r_is_formatted_once)
{
    load_drive("bd-writer,medium=bd-r");
    expect_good(FORMAT, "00 80 00 08 00 b4 74 00 ca 00 00 00");
    expect_data(PROFILE, 6, "00 42");
    expect_answer(FORMAT, "00 80 00 08 00 b4 74 00 ca 00 00 00", "5/30/06");
}

TEST(dvd_ram_takes_offered_sizes)
{
    load_drive("bd-writer,medium=dvd-ram,disc=formatted");
    expect_answer(FORMAT, "00 80 00 08 00 00 10 00 00 00 08 00", "5/26/00");
    expect_good(FORMAT, "00 a0 00 08 00 00 10 00 00 00 08 00");
    expect_state("blocks", "2236704");
    expect_good("04 19 00 00 00 00", "00 a0 00 08 00 23 05 20 00 00 08 00");
    expect_state("blocks", "2295072");
    load_drive("bd-writer,medium=dvd-ram,disc=formatted,fault=size-ignored");
    expect_good("04 19 00 00 00 00", "00 a0 00 08 00 23 05 20 00 00 08 00");
    expect_state("blocks", "2236704");
}

TEST(discs_that_cannot_be_formatted)
{
    load_drive("dvr-108,medium=open");
    expect_answer(FORMAT, PLUS_RW, "2/3A/02");
    load_drive("dvr-108,medium=dvd-rom");
    expect_answer(FORMAT, PLUS_RW, "5/30/06");
    load_drive("dvr-108,medium=bd-re");
    expect_answer(TEST_UNIT_READY, "", "2/30/00");
    ck_assert(spec_is_refused("sim:dvr-108,medium=cd-rom,disc=blank"));
    ck_assert(spec_is_refused("sim:dvr-108,medium=dvd-rw,background=running"));
}

TEST(disc_formats_that_go_wrong)
{
    load_drive("bd-writer,fault=fail");
    expect_good(FORMAT, BD_RE_FORMAT);
    pass_seconds(50);
    expect_answer(TEST_UNIT_READY, "", "3/31/01");
    expect_state("disc", "damaged");
    load_drive("bd-writer,fault=no-effect");
    expect_good(FORMAT, BD_RE_FORMAT);
    pass_seconds(100);
    expect_good(TEST_UNIT_READY, "");
    expect_state("disc", "blank");
    load_drive("dvr-108,fault=hang-without-immed");
    expect_answer(FORMAT, "00 80" DVD_RW_FULL, "timeout");
    load_drive("dvr-108,fault=busy-after-ready");
    expect_good(FORMAT, "00 80" DVD_RW_FULL);
    expect_good(TEST_UNIT_READY, "");
    expect_answer("1b 01 00 00 00 00", "", "2/04/07");
}

TEST(a_disc_keeps_what_is_written_until_it_is_formatted)
{
    const uint8_t block[2048] = {0x12, 0x34};

    load_drive("dvr-108,disc=formatted");
    ck_assert_str_eq(drive_answer_to_bytes("2a 00 00 00 00 01 00 00 01 00", block, sizeof block),
                     "good");
    expect_data("28 00 00 00 00 00 00 00 02 00", 2047, "00 12 34");
    expect_good(FORMAT, "00 80" DVD_RW_FULL);
    expect_data("28 00 00 00 00 00 00 00 02 00", 2047, "00 00 00");
}
