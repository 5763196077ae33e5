/* What became of a step that the drive was given: finished, failed, left running, or unknown. */
#include "base/interrupt.h"
#include "job.h"

enum {
    PERCENT = 100,
    SETTLE_MS = 900, /* some drives still pass TEST UNIT READY just after they take a format */
};

void job_note_change(struct job *job, enum change change)
{
    const enum change most = job->outcome.plan.only_a_trial ? CHANGE_POSSIBLE : CHANGE_MADE;

    job->outcome.change = MAX(job->outcome.change, MIN(change, most));
}

bool job_fail_step(struct job *job, const struct step *step, const struct answer *answer,
                   const char *cause)
{
    struct problem *problem = &job->outcome.problem;

    job->outcome.result = RESULT_FAILED;
    fail_answer(problem, &job->drive, answer, "%s", cause);
    if (step->refused && job->drive.facts)
        step->refused(&job->drive, &job->outcome.plan, answer, problem);
    return false;
}

static bool fail_unknown(struct job *job, const struct answer *answer, const char *why)
{
    job->outcome.result = RESULT_UNKNOWN;
    job_note_change(job, CHANGE_POSSIBLE);
    fail_answer(&job->outcome.problem, &job->drive, answer, "outcome unknown: %s", why);
    return advise(&job->outcome.problem, "Look again with 'scsifmt status --watch %s'.",
                  job->drive.shell_name);
}

/* Puts one of a step's questions to fresh facts. */
static bool facts_say(struct job *job,
                      bool (*question)(const struct drive *drive, const struct plan *plan))
{
    AUTO(problem_clear) struct problem ignored = {0};

    return question && job_refresh(job, &ignored) && question(&job->drive, &job->outcome.plan);
}

/* The command may have been lost, be running, or have finished. Only the drive can tell. */
bool job_recover_lost_answer(struct job *job, const struct step *step, const struct answer *answer)
{
    const struct condition *condition = &job->drive.condition;

    drive_poll(&job->drive);
    if (step->follow && condition_is_working(condition) && condition->answer.kind != ANSWER_BUSY)
        return true;
    if (condition->state != STATE_UNKNOWN && facts_say(job, step->landed))
        return true;

    AUTO_FREE char *why = text_format("no answer came to the command to %s", step->purpose);
    return fail_unknown(job, answer, why);
}

void job_leave(struct job *job)
{
    struct problem *problem = &job->outcome.problem;

    job->outcome.result = RESULT_STARTED;
    job_note_change(job, CHANGE_MADE);
    if (interrupt_requested()) {
        fail(problem, STATUS_IN_PROGRESS, "interrupted, but the drive goes on by itself");
        advise(problem, "Follow it with 'scsifmt status --watch %s'.", job->drive.shell_name);
    }
    if (job->outcome.plan.if_left)
        strings_add(&job->drive.notes, "%s", job->outcome.plan.if_left);
}

bool job_fail_midway(struct job *job, const struct step *step, const struct answer *answer)
{
    AUTO_FREE char *cause = text_format("%s failed", step->activity);

    if (job->pace.has_sample)
        text_append(&cause, " at %d%%", (int)(job->pace.latest.fraction * PERCENT));
    job_note_change(job, CHANGE_MADE);
    job_fail_step(job, step, answer, cause);
    if (answer->kind == ANSWER_GOOD) { /* the medium's own checks found it, not a sense code */
        free(job->outcome.problem.detail);
        job->outcome.problem.detail = NULL;
    }
    job->outcome.problem.status = STATUS_MEDIUM;
    return advise(
        &job->outcome.problem,
        "Run the same command again; if that fails too, the medium is probably worn out.");
}

static bool fail_unproved(struct job *job, const struct step *step, int status, const char *what)
{
    job->outcome.result = RESULT_UNKNOWN;
    fail(&job->outcome.problem, status,
         "outcome unknown: %s while %s, and nothing shows that it finished", what, step->activity);
    return advise(&job->outcome.problem, "Run the same command again.");
}

/* A drive tells of a reset or a failure once. If that may have gone astray, ready is no proof. */
static bool judge_idle(struct job *job, const struct step *step, enum follow_end end)
{
    if (end == FOLLOW_IDLE)
        return true;
    if (end == FOLLOW_SUDDEN)
        return !facts_say(job, step->fell_short) || job_fail_midway(job, step, &(struct answer){0});
    if (facts_say(job, step->landed))
        return true;
    if (end == FOLLOW_RESET)
        return fail_unproved(job, step, STATUS_UNIT_ATTENTION, "the drive was reset");
    return fail_unproved(job, step, STATUS_TRANSPORT, "one of the drive's answers was lost");
}

bool job_follow_step(struct job *job, const struct step *step)
{
    const struct condition *condition = &job->drive.condition;
    const bool alone = step->effect == EFFECT_MEDIUM && !plan_needs_host(&job->outcome.plan);

    job->stage = alone ? STAGE_ALONE : STAGE_STEPPING;
    clock_sleep_ms(job->drive.device->clock, SETTLE_MS - (job_now_ms(job) - job->pace.start_ms),
                   NULL);
    const enum follow_end end =
        job_follow(job, (struct following){step->activity, alone, step->foreground_only});
    const struct answer last = condition->answer;

    job->stage = STAGE_STEPPING;
    if (end == FOLLOW_LEFT && !alone) {
        fail_unknown(job, &last, "interrupted while the drive was still working");
        job->outcome.problem.status = STATUS_INTERRUPTED;
        return false;
    }
    if (end == FOLLOW_LEFT) {
        job_leave(job);
        return false;
    }
    if (end == FOLLOW_LOST)
        return fail_unknown(job, &last, "the drive stopped answering");
    if (condition_status(condition) == STATUS_MEDIUM)
        return job_fail_midway(job, step, &last);
    if (!condition->can_plan)
        return fail_unknown(job, &last, "the drive is neither working nor ready");
    return judge_idle(job, step, end);
}
