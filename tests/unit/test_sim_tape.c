/* The simulated tape drives against Sony's SDX-700C manual and pages of real LTO and DDS drives. */
#include <stdio.h>

#include "removable.h"

#define PARTITION_PAGE "1a 08 11 00 ff 00"
#define POSITION "34 00 00 00 00 00 00 00 00 00"
#define VOLUME_LOG "4d 00 7d 00 00 00 16 00 ff 00"
#define LOAD "1b 00 00 00 01 00"
#define REWIND "01 00 00 00 00 00"
#define FORMAT_BY_PAGE "04 01 01 00 00 00"
#define APPEND_1000 "32 08 00 00 10 00 00 00 03 e8"
#define ONE_PARTITION "11 08 01 00 30 03 00 00 00 00"
#define LTO_SPLIT "11 0a 01 01 3c 03 09 00 ff ff 00 0a"

/* MODE SELECT(6) of a header and these pages. */
static const char *select_pages(const char *pages)
{
    uint8_t list[160] = {0, 0, 0x10, 0};
    const size_t length = 4 + unhex(pages, list + 4, sizeof list - 4);
    char cdb[32];

    snprintf(cdb, sizeof cdb, "15 10 00 00 %02x 00", (uint8_t)length);
    return drive_answer_to_bytes(cdb, list, length);
}

#define expect_select(pages, answer) ck_assert_str_eq(select_pages(pages), answer)

TEST(sdx700c_identity_and_command_set)
{
    load_drive("sdx-700c");
    expect_data("12 00 00 00 ff 00", 0, "01 80 02 02 34");
    ck_assert_mem_eq(drive_data("12 00 00 00 ff 00", 255) + 8, "SONY    SDX-700C        ", 24);
    expect_data("12 01 00 00 ff 00", 3, "03 00 80 83");
    expect_data("12 01 80 00 ff 00", 3, "0a");
    expect_answer("04 00 00 00 00 00", "", "5/20/00");
    expect_answer("92 02 00 00 00 00 00 00 00 00 00 00 00 00 00 00", "", "5/20/00");
    expect_answer("2b 04 00 00 00 00 00 00 00 00", "", "5/24/00");
    expect_answer("34 00 00 00 00 00 00 00 14 00", "", "5/24/00");
    drive_data("1a 00 11 00 ff 00", 255);
    ck_assert_uint_eq(drive_received(), 0x16);
    expect_state("moved", "false");
}

TEST(append_leaves_room_in_the_old_last_partition)
{
    load_drive("sdx-700c,used=4000");
    expect_data("1a 08 32 00 ff 00", 4, "32 08 00 00 10 00 00 00 00 00");
    expect_good("15 10 00 00 0e 00", "00 00 10 00 " APPEND_1000);
    expect_state("finished_ms", "100000");
    expect_state("sizes_mb", "[5000,95000]");
    expect_state("lost", "[]");
    expect_data("1a 08 32 00 ff 00", 4, APPEND_1000);
    expect_data(VOLUME_LOG, 4, "00 16 00 02 00 01");
    expect_data(POSITION, 0, "80 01");
    load_drive("sdx-700c,append=new,fault=no-log-page");
    expect_select(APPEND_1000, "good");
    expect_state("sizes_mb", "[99000,1000]");
    expect_answer(VOLUME_LOG, "", "5/24/00");
}

TEST(append_takes_megabytes_and_nothing_else)
{
    load_drive("sdx-700c");
    expect_select("32 08 00 00 00 00 00 00 03 e8", "5/26/00");
    expect_select("32 08 00 00 08 00 00 00 03 e8", "5/26/00");
    expect_select("32 08 00 00 18 00 06 00 03 e8", "5/26/00");
    expect_select("32 08 00 00 10 00 06 00 03 e8", "5/26/00");
    expect_select("32 08 01 00 10 00 00 00 03 e8", "5/26/00");
    expect_select("32 06 00 00 10 00 00 00", "5/26/00");
    expect_select("34 08 00 00 10 00 00 00 03 e8", "5/26/01");
    expect_answer("15 10 00 00 0e 00", "00 00 90 00 " APPEND_1000, "5/26/00");
    expect_state("changed", "false");
}

TEST(append_is_refused_with_its_reason)
{
    static const char *const cases[][2] = {
        {"sdx-700c,partitions=2", "5/83/97"},
        {"sdx-700c,used=99000", "5/83/98"},
        {"sdx-700c,mic=full", "5/83/9C"},
        {"sdx-700c,partitions=14,partition=13,mic-partitions=14", "5/83/9C"},
        {"sdx-700c,mic=broken", "7/83/0B"},
        {"sdx-700c,mode=dds", "5/26/00"},
        {"sdx-700c,medium=none", "2/3A/00"},
        {"sdx-700c,fault=write-protected", "7/27/00"},
        {"sdx-700c,fault=append-hits-end", "3/83/9A"},
    };

    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        load_drive(cases[i][0]);
        expect_select(APPEND_1000, cases[i][1]);
        expect_state("changed", "false");
    }
}

TEST(delete_removes_the_partitions_above)
{
    load_drive("sdx-700c,partitions=4,partition=2");
    expect_select("33 08 03 00 00 00 00 00 00 00", "5/83/99");
    expect_select("33 08 01 00 00 00 00 00 00 00", "5/83/99");
    expect_good("2b 02 00 00 00 00 07 00 01 00", "");
    expect_select("33 08 01 00 00 00 00 00 00 00", "good");
    expect_state("sizes_mb", "[10000,90000]");
    expect_state("lost", "[2,3]");
    expect_data(POSITION, 0, "80 01");
}

TEST(ait_mode_takes_effect_at_the_next_partitioning)
{
    load_drive("sdx-700c,mode=dds");
    expect_select("11 0c 01 02 30 03 00 00 03 e8 03 e8 00 00", "5/83/80");
    expect_select("31 08 b3 0a 80 00 00 00 00 00", "5/26/00");
    expect_select("31 08 f3 0a 80 00 00 00 00 00", "good");
    expect_data("1a 08 31 00 ff 00", 4, "31 08 33 0a 80");
    expect_state("pending", "true");
    expect_select(APPEND_1000, "5/26/00");
    expect_select(ONE_PARTITION, "good");
    expect_data("1a 08 31 00 ff 00", 4, "31 08 f3 0a 80");
    expect_state("lost", "[0]");
    load_drive("sdx-700c,mic=none");
    expect_select("31 08 f0 0a 00 00 00 00 00 00", "5/83/02");
}

TEST(ait_partition_page)
{
    load_drive("sdx-700c");
    expect_select("11 08 01 00 90 03 00 00 00 00", "5/26/00");
    expect_select("11 08 01 00 50 03 00 00 00 00", "5/26/00");
    expect_select("11 08 01 00 34 03 00 00 00 00", "5/26/00");
    expect_select("11 08 01 00 38 03 09 00 00 00", "5/26/00");
    expect_select("11 0c 3f 02 30 03 00 00 ff ff ff ff 00 00", "5/83/9B");
    expect_state("changed", "false");
    expect_select("11 0c 3f 02 30 03 00 00 00 01 07 d0 0b b8", "good");
    expect_data(PARTITION_PAGE, 4, "11 0c 3f 02 10 03 00 00 01 98 07 d0 ff ff");
    load_drive("sdx-700c,remainder=first,large=scale");
    expect_select("11 0c 3f 02 30 03 00 00 00 01 07 d0 0b b8", "good");
    expect_data(PARTITION_PAGE, 4, "11 0c 3f 02 18 03 07 00 25 1c 00 c8 01 2c");
}

TEST(lto_partitions_at_format_medium)
{
    load_drive("lto-6,block=5");
    expect_data(PARTITION_PAGE, 4, "11 0e 03 00 3c 03 09 00 0a 3c 00 00");
    expect_select("11 0a 01 01 3c 03 09 00 00 0a 00 0a", "5/26/00");
    expect_select("11 0a 01 01 38 03 09 00 ff ff 00 0a", "5/26/00");
    expect_select("11 0a 01 04 3c 03 09 00 ff ff 00 0a", "5/26/00");
    expect_select(LTO_SPLIT, "1/37/00");
    expect_state("partitions", "1");
    expect_answer(FORMAT_BY_PAGE, "", "5/3B/0C");
    expect_good(LOAD, "");
    expect_good(FORMAT_BY_PAGE, "");
    pass_seconds(50);
    expect_data(REQUEST_SENSE, 12, "04 04 00 80 80 00");
    pass_seconds(50);
    expect_data(PARTITION_PAGE, 4, "11 0e 03 01 3c 03 09 00 09 ef 00 26");
    expect_state("partitions", "2");
}

TEST(lto_format_needs_partition_zero)
{
    load_drive("lto-6,partitions=4,partition=1");
    expect_good(REWIND, "");
    expect_answer("04 00 00 00 00 00", "", "5/3B/0C");
    expect_good("92 02 00 00 00 00 00 00 00 00 00 00 00 00 00 00", "");
    expect_good("04 00 00 00 00 00", "");
    expect_state("sizes_mb", "[2620000]");
    load_drive("lto-6,worm=1");
    expect_select(LTO_SPLIT, "7/30/0C");
    expect_answer(FORMAT_BY_PAGE, "", "7/30/0C");
}

TEST(each_dds_drive_has_its_own_page)
{
    load_drive("dat72");
    expect_data(PARTITION_PAGE, 4, "11 08 01 00 10 03 00 00 00 00");
    expect_select("11 0a 01 01 30 03 00 00 00 00 00 64", "5/26/00");
    expect_select("11 08 01 01 30 03 00 00 00 64", "good");
    expect_state("sizes_mb", "[35900,100]");
    load_drive("sdt-7000");
    expect_select("11 0a 01 01 30 03 00 00 00 00 00 64", "5/26/00");
    expect_good("15 10 00 00 18 00",
                "00 00 10 08 24 00 00 00 00 00 00 00 11 0a 01 01 30 03 00 00 00 00 00 64");
    expect_state("sizes_mb", "[3900,100]");
    load_drive("seagate-dds,partitions=2");
    expect_select(ONE_PARTITION, "5/26/00");
    expect_select("11 06 01 00 30 03 00 00", "good");
    expect_data(PARTITION_PAGE, 4, "11 08 01 00");
}

TEST(tape_keeps_blocks_and_filemarks)
{
    load_drive("lto-6,data=0");
    expect_good("0a 00 00 00 02 00", "12 34");
    expect_good("10 00 00 00 01 00", "");
    expect_data("34 06 00 00 00 00 00 00 00 00", 15, "02 00 00 00 00 00 00 00 01");
    expect_good("11 01 ff ff ff 00", "");
    expect_answer("11 00 ff ff fe 00", "", "0/00/04");
    expect_data("08 00 00 00 02 00", 0, "12 34");
    expect_answer("08 00 00 00 02 00", "", "0/00/01");
    expect_answer("08 00 00 00 02 00", "", "8/00/05");
    expect_answer("2b 00 00 00 00 00 03 00 00 00", "", "8/00/05");
}

TEST(impossible_tapes_are_refused)
{
    ck_assert(spec_is_refused("sim:sdx-700c,mode=dds,partitions=3"));
    ck_assert(spec_is_refused("sim:sdx-700c,mode=ait,mic=none"));
    ck_assert(spec_is_refused("sim:lto-6,mode=ait"));
    ck_assert(spec_is_refused("sim:lto-6,partition=1"));
}
