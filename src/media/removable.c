#include "media/removable.h"

#include <string.h>

enum {
    SAMPLE_BLOCK_MAX = 2048
};

struct answer removable_read(struct drive *drive, struct exact_read how, uint8_t *reply,
                             size_t capacity)
{
    for (size_t asked = how.least;;) {
        struct answer answer = drive_read(drive, how.cdb((uint16_t)asked), reply, asked,
                                          (struct shape){.minimum = asked});
        const size_t declared = how.length(reply, answer.received);

        /* A drive that always overstates its length is taken at what it sent. */
        if (answer.kind == ANSWER_SHORT && answer.received >= how.least)
            answer.kind = ANSWER_GOOD;
        if (answer.kind != ANSWER_GOOD || MIN(declared, capacity) <= asked)
            return answer;
        asked = MIN(declared, capacity);
    }
}

struct answer removable_read_capacities(struct drive *drive, struct capacities *capacities)
{
    const struct exact_read how = {cdb_read_format_capacities, CAPACITIES_LEAST, capacities_length};
    uint8_t reply[CAPACITIES_MOST];
    struct answer answer = removable_read(drive, how, reply, sizeof reply);

    if (answer.kind == ANSWER_GOOD && !capacities_parse(reply, answer.received, capacities))
        answer.kind = ANSWER_SHORT;
    return answer;
}

void removable_admit_damage(struct condition *condition)
{
    if (condition->state != STATE_NOT_READY ||
        !answer_has_key(&condition->answer, KEY_MEDIUM_ERROR))
        return;
    condition->state = STATE_CORRUPT;
    condition->activity = "unable to read the medium";
    condition->can_plan = true;
}

void removable_ask_for_format(const struct drive *drive, const char *why, json_object *values)
{
    values_text(values, "attention", "%s", why);
    values_text(values, "fix", "scsifmt format %s", drive->shell_name);
}

void removable_sample(struct drive *drive, uint32_t lba, uint32_t block_size,
                      struct data_sample *sample)
{
    uint8_t block[SAMPLE_BLOCK_MAX];
    const struct shape whole = {.minimum = block_size};

    if (block_size < sizeof sample->bytes || block_size > sizeof block ||
        drive_read(drive, cdb_read(lba, 1), block, block_size, whole).kind != ANSWER_GOOD)
        return;
    memcpy(sample->bytes, block, sizeof sample->bytes);
    /* A fill of up to four bytes repeats itself. */
    sample->has_data =
        memcmp(block, block + sizeof(uint32_t), sizeof sample->bytes - sizeof(uint32_t)) != 0;
}

bool removable_sample_is_gone(const struct data_sample *before, const struct data_sample *now,
                              struct problem *problem)
{
    return !before->has_data || memcmp(before->bytes, now->bytes, sizeof now->bytes) != 0 ||
           fail(problem, STATUS_MALFORMED,
                "the drive reported success, but the old data is still there");
}
