/* USB floppy drives with the UFI command set. */
#ifndef FLOPPY_H
#define FLOPPY_H

#include <inttypes.h>

#include "media/removable.h"
#include "wire/ufi.h"

enum {
    KILOBYTE = 1024
};

struct floppy_facts {
    struct geometry geometry; /* 0 blocks unless it is formatted */
    bool has_protection, write_protected;
    struct format_descriptor formats[OFFERS_MAX]; /* the offers that are a floppy's */
    size_t format_count;
    struct data_sample boot_sector;
};

static inline uint32_t floppy_kilobytes(const struct format_descriptor *format)
{
    return format->blocks * format->parameter / KILOBYTE;
}

bool floppy_plan(const struct drive *drive, const struct request *request, struct plan *plan,
                 struct problem *problem);
bool floppy_verify(struct drive *drive, const struct plan *plan, struct problem *problem);
void floppy_conclude(struct drive *drive, const struct plan *plan, bool may_have_changed,
                     struct problem *problem);

#endif
