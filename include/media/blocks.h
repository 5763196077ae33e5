/* Reading a medium of fixed blocks, for the verdict and for `check`. */
#ifndef MEDIA_BLOCKS_H
#define MEDIA_BLOCKS_H

#include "media/medium.h"
#include "wire/block.h"

struct answer blocks_read_capacity(struct drive *drive, bool is_long, struct capacity *capacity);

/* Whether Linux makes a usable block device of this block size. */
bool block_size_suits_linux(uint32_t block_size);

/* Sets block_size, blocks and capacity_bytes. */
void blocks_describe(struct geometry geometry, json_object *values);

/* Reads the first and the last block. */
bool blocks_read_ends(struct drive *drive, struct geometry geometry, struct problem *problem);

enum scan_method {
    SCAN_BY_READ,
    SCAN_BY_VERIFY /* by READ if the drive lacks VERIFY */
};

/* Reads every block, with progress. Fails if any is bad, and adds those as "bad_blocks" unless
 * `findings` is NULL. */
bool blocks_scan(struct drive *drive, struct geometry geometry, enum scan_method method,
                 struct findings *findings, struct problem *problem);

/* Makes the kernel read the size again, and leaves a note if it then disagrees. */
void blocks_rescan(struct drive *drive, struct geometry geometry);

#endif
