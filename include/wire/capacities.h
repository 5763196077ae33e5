/* READ FORMAT CAPACITIES, and the format list that sends one of its descriptors back. MMC and UFI
 * drives share both. */
#ifndef WIRE_CAPACITIES_H
#define WIRE_CAPACITIES_H

#include "wire/scsi.h"

enum {
    CAPACITIES_LEAST = 12, /* the header and the present capacity */
    CAPACITIES_MOST = 252,
    OFFERS_MAX = 30,
    FORMAT_LIST_LENGTH = 12,
    FORMAT_TYPE_MAX = 0x3f,
};

enum capacity_kind {
    CAPACITY_ABSENT,
    CAPACITY_UNFORMATTED,
    CAPACITY_FORMATTED,
    CAPACITY_UNKNOWN, /* no medium, or a DVD-RW in the intermediate state */
};

struct format_descriptor {
    uint32_t blocks;
    uint8_t type, subtype;
    uint32_t parameter; /* its meaning depends on the type */
};

struct capacities {
    enum capacity_kind kind;
    uint32_t blocks;    /* the present capacity, or if unformatted the greatest */
    uint32_t parameter; /* the block length; on BD, the spare clusters */
    struct format_descriptor offers[OFFERS_MAX];
    size_t count;
};

struct cdb cdb_read_format_capacities(uint16_t allocation);
/* The length of the whole reply, from its beginning. */
size_t capacities_length(const uint8_t *reply, size_t received);
bool capacities_parse(const uint8_t *reply, size_t received, struct capacities *capacities);

/* FORMAT UNIT with a zeroed list of `length` bytes, whose header has `flags` in byte 1. */
struct message format_list_new(uint8_t cdb_flags, uint8_t flags, size_t length);
void format_list_put(struct message *message, const struct format_descriptor *descriptor);

#endif
