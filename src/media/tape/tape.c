#include "tape.h"

static bool takes(const struct drive *drive)
{
    return drive->identity.device_type == DEVICE_TAPE;
}

/* An unloaded tape is on its way out of the drive, so it is not started as a stopped disk is. */
static void refine(struct drive *drive, struct condition *condition)
{
    (void)drive;
    if (condition->stopped)
        condition->activity = "waiting for its tape to be loaded";
    if (condition->starting)
        condition->activity = "loading the tape";
    condition->stopped = false;
}

static const enum option_id options[] = {
    OPT_APPEND, OPT_SIZES, OPT_DELETE_AFTER, OPT_TAPE_MODE, OPT_TAPE, OPT_VERIFY, OPT_SIX, OPT_NONE,
};

const struct medium tape_medium = {
    .kind = "tape",
    .noun = "a tape",
    .verbs = VERBS_DESCRIBING | VERB_BIT(VERB_FORMAT) | VERB_BIT(VERB_PARTITION),
    .options = options,
    .facts_size = sizeof(struct tape_facts),
    .takes = takes,
    .refine = refine,
    .probe = tape_probe,
    .describe = tape_describe,
    .plan = tape_plan,
    .verify = tape_verify,
    .conclude = tape_conclude,
    .examine = tape_check,
    .explain = tape_explain,
};
