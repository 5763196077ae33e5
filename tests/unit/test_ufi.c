/* The floppy's FORMAT UNIT and geometries. */
#include "wire/ufi.h"

#include "unit.h"

static unsigned tracks(uint32_t blocks, uint32_t block_size)
{
    return ufi_tracks(&(struct format_descriptor){.blocks = blocks, .parameter = block_size});
}

TEST(ufi_formats_one_side_of_one_track)
{
    const struct message message =
        ufi_format_track(&(struct format_descriptor){2880, 1, 1, 512}, 79, 1);

    assert_bytes(message.cdb.bytes, message.cdb.length, "04 17 4f 00 00 00 00 00 0c 00 00 00");
    assert_bytes(message.data, message.length, "00 b1 00 08 00 00 0b 40 00 00 02 00");
    free(message.data);
}

TEST(ufi_knows_a_floppys_geometry_from_a_flash_drives)
{
    ck_assert_uint_eq(tracks(2880, 512), 80);
    ck_assert_uint_eq(tracks(1280, 512), 80);
    ck_assert_uint_eq(tracks(1232, 1024), 77);
    ck_assert_uint_eq(tracks(1600000, 512), 0);
    ck_assert_uint_eq(tracks(2881, 512), 0);
    ck_assert_uint_eq(tracks(2880, 0), 0);
    ck_assert_uint_eq(tracks(0, 512), 0);
}
