/* An open drive, and the ways to send it a command. */
#ifndef MEDIA_DRIVE_H
#define MEDIA_DRIVE_H

#include "media/condition.h"
#include "wire/inquiry.h"
#include "wire/mode.h"

/* When a command times out, Linux aborts it or resets the drive, which can ruin a format, ours or
 * another program's. So the kernel is told to wait a week, and job/ stops waiting by itself. */
enum {
    TIMEOUT_PATIENT = 7 * 24 * 60 * 60
};

/* job/'s side of a drive. */
struct drive_owner {
    void (*send)(struct drive *drive, const struct command *command, struct reply *reply);
    /* Reports work that the host drives, such as a scan. A `total` of 0 is unknown. */
    void (*progress)(struct drive *drive, const char *activity, uint64_t done, uint64_t total);
    /* Reading has begun to move things that must be put back: from now on, neither a slow command
     * nor a first interrupt ends the wait. `if_left` is as in a plan. */
    void (*see_through)(struct drive *drive, const char *if_left);
};

struct drive {
    const struct drive_owner *owner;
    struct device *device;
    char *shell_name; /* the device as named, quoted for suggested commands */
    struct identity identity;
    uint8_t vpd_pages[(UINT8_MAX + 1) / 8]; /* bit map; see drive_has_vpd() */
    const struct medium *medium;
    struct condition condition;
    void *facts;          /* the medium's, from its last probe; NULL before the first */
    struct strings notes; /* sentences for the final report */
    bool prefers_request_sense;
    unsigned resets, medium_changes; /* unit attentions seen so far */
    unsigned lost_answers;
    bool seen_formatting; /* by any poll so far */
};

/* Sends once, whatever happens. */
struct answer drive_send(struct drive *drive, const struct message *message, uint32_t timeout);

/* These two retry what is passing, so they are only for commands that may be repeated. */
struct answer drive_do(struct drive *drive, struct cdb cdb);
/* A reply that is shorter than it says is asked for again; one under the shape's minimum is
 * ANSWER_SHORT. `reply` is zeroed first. */
struct answer drive_read(struct drive *drive, struct cdb cdb, uint8_t *reply, size_t capacity,
                         struct shape shape);

/* Sleeps before try number `attempt` (from 0) is repeated. False if it should not be. */
bool drive_may_retry(struct drive *drive, const struct answer *answer, unsigned attempt);
void drive_notice_attention(struct drive *drive, const struct sense *sense);

struct answer drive_mode_sense(struct drive *drive, enum mode_size size, uint8_t page,
                               struct mode_data *mode);

/* Reads the identity afresh. `thorough` adds the unit id and the list of VPD pages. */
bool drive_identify(struct drive *drive, bool thorough, struct problem *problem);
bool drive_has_vpd(const struct drive *drive, uint8_t page);
/* Returns the bytes received; 0 if the drive does not list the page, or fails. */
size_t drive_vpd(struct drive *drive, uint8_t page, uint8_t *reply, uint16_t capacity);

bool fail_write_protected(struct problem *problem, const struct drive *drive);

void drive_clear(struct drive *drive);

#endif
