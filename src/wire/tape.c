/* The commands that move, read and format a tape. */
#include "wire/tape.h"

enum {
    OP_FORMAT_MEDIUM = 0x04,
    OP_SPACE = 0x11,
    OP_LOCATE_10 = 0x2b,
    OP_READ_POSITION = 0x34,
    FORMAT_IMMED = 0x01,
    FORMAT_VERIFY = 0x02,
    READ_ANY_LENGTH = 0x02, /* SILI */
    COUNT_AT = 2,
    LOCATE_CHANGE_PARTITION = 0x02,
    LOCATE_BLOCK_AT = 3,
    LOCATE_PARTITION_AT = 8,
    POSITION_UNKNOWN = 0x04,
    POSITION_OVERFLOW = 0x02,
    POSITION_PARTITION_AT = 1,
    POSITION_BLOCK_AT = 4,
};

/* The allocation length stays 0: the reply has a fixed size, and Sony reserves those bytes. */
struct cdb cdb_read_position(void)
{
    return cdb_new(OP_READ_POSITION);
}

struct position position_parse(const uint8_t *reply, size_t received)
{
    if (received < POSITION_LENGTH || (reply[0] & (POSITION_UNKNOWN | POSITION_OVERFLOW)))
        return (struct position){0};
    return (struct position){true, reply[POSITION_PARTITION_AT],
                             sg_get_unaligned_be32(reply + POSITION_BLOCK_AT)};
}

struct cdb cdb_locate(struct position to, bool change_partition)
{
    struct cdb cdb = cdb_new(OP_LOCATE_10);

    cdb.bytes[1] = bit_if(change_partition, LOCATE_CHANGE_PARTITION);
    sg_put_unaligned_be32(to.block, cdb.bytes + LOCATE_BLOCK_AT);
    cdb.bytes[LOCATE_PARTITION_AT] = change_partition ? to.partition : 0;
    return cdb;
}

uint32_t cdb_locate_block(const struct cdb *cdb)
{
    return sg_get_unaligned_be32(cdb->bytes + LOCATE_BLOCK_AT);
}

struct cdb cdb_space_one_block(void)
{
    struct cdb cdb = cdb_new(OP_SPACE);

    sg_put_unaligned_be24(1, cdb.bytes + COUNT_AT);
    return cdb;
}

struct cdb cdb_read_next_block(uint32_t capacity)
{
    struct cdb cdb = cdb_new(OP_READ_6);

    cdb.bytes[1] = READ_ANY_LENGTH;
    sg_put_unaligned_be24(capacity, cdb.bytes + COUNT_AT);
    return cdb;
}

struct cdb cdb_format_medium(uint8_t format, bool verify, bool immed)
{
    struct cdb cdb = cdb_new(OP_FORMAT_MEDIUM);

    cdb.bytes[1] = bit_if(verify, FORMAT_VERIFY) | bit_if(immed, FORMAT_IMMED);
    cdb.bytes[2] = format;
    return cdb;
}
