/* What discs and floppies share. */
#ifndef MEDIA_REMOVABLE_H
#define MEDIA_REMOVABLE_H

#include "media/blocks.h"
#include "wire/capacities.h"

/* A reply of varying length. Some USB bridges fail a command that asks for more than there is. */
struct exact_read {
    struct cdb (*cdb)(uint16_t allocation);
    size_t least; /* every drive has this much */
    size_t (*length)(const uint8_t *reply, size_t received);
};

/* Asks for the least, then for as much as that says there is. */
struct answer removable_read(struct drive *drive, struct exact_read how, uint8_t *reply,
                             size_t capacity);
struct answer removable_read_capacities(struct drive *drive, struct capacities *capacities);

/* Makes a medium that the drive cannot make sense of one that may be formatted. */
void removable_admit_damage(struct condition *condition);

/* Sets "attention" and "fix" for a medium that needs a format. */
void removable_ask_for_format(const struct drive *drive, const char *why, json_object *values);

/* The start of a block. If it outlives a format that overwrites, that format did not happen. */
struct data_sample {
    bool has_data; /* it was read, and is more than a fill byte */
    uint8_t bytes[512];
};

void removable_sample(struct drive *drive, uint32_t lba, uint32_t block_size,
                      struct data_sample *sample);
/* Fails if the data is still there. */
bool removable_sample_is_gone(const struct data_sample *before, const struct data_sample *now,
                              struct problem *problem);

#endif
