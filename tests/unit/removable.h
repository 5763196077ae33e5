/* A conversation, in hex, with one simulated drive on a virtual clock. */
#ifndef TESTS_REMOVABLE_H
#define TESTS_REMOVABLE_H

#include <stdbool.h>

#include "unit.h"

struct reply;

/* Replaces the drive with sim:SPEC, whose formats take 100 seconds. */
void load_drive(const char *spec);
bool spec_is_refused(const char *spec);
void pass_seconds(int seconds);

/* Each gives "good", "timeout", "transport" or the sense, as "5/26/00". */
const char *drive_answer(const char *cdb, const char *out);
const char *drive_answer_to_bytes(const char *cdb, const uint8_t *out, size_t length);
/* Sends a command that must succeed, with room for `room` bytes, and gives its data. */
const uint8_t *drive_data(const char *cdb, size_t room);
size_t drive_received(void);
const struct reply *drive_reply(void);
/* A value of the drive's true state, as compact JSON without the quotes of a string. */
const char *drive_state(const char *key);

#define expect_answer(cdb, out, answer) ck_assert_str_eq(drive_answer(cdb, out), answer)
#define expect_good(cdb, out) expect_answer(cdb, out, "good")
#define expect_state(key, value) ck_assert_str_eq(drive_state(key), value)
/* The data of a command must have these bytes from `offset` on. */
#define expect_data(cdb, offset, bytes)                                                            \
    assert_bytes(drive_data(cdb, 4096) + (offset), sizeof(bytes) / 3, bytes)

#define TEST_UNIT_READY "00 00 00 00 00 00"
#define REQUEST_SENSE "03 00 00 00 12 00"

#endif
