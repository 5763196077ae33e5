/* Progress for logs: a line every ten percent, and now and then a sign of life. */
#include "printer.h"

enum {
    STEPS = 10,
    QUIET_MIN_MS = 30000,
    QUIET_MAX_MS = 3600000,
    QUIET_SHARE = 3
};

bool row_is_overdue(const struct row *row)
{
    const int64_t quiet = MIN(MAX(row->told_at_ms / QUIET_SHARE, QUIET_MIN_MS), QUIET_MAX_MS);

    return row->phase == ROW_RUNNING && row_progress(row).elapsed_ms - row->told_at_ms >= quiet;
}

static void show_row(struct row *row)
{
    const struct progress progress = row_progress(row);
    const int step = progress.has_fraction ? (int)(progress.fraction * STEPS) : 0;

    if (row->phase != ROW_RUNNING ||
        (step == row->told_step && text_equal(progress.activity, row->told_activity) &&
         !row_is_overdue(row)))
        return;
    row->told_step = step;
    row->told_activity = progress.activity;
    row->told_at_ms = progress.elapsed_ms;

    AUTO_FREE char *times = times_words(&progress);
    if (progress.has_fraction)
        fprintf(stderr, "%s: %s, %.2f%% done, %s\n", row->name, progress.activity,
                percent_of(progress.fraction), times);
    else
        fprintf(stderr, "%s: %s, %s\n", row->name, progress.activity, times);
}

static void show(struct report *report, const struct event *event)
{
    const struct row *row = &report->rows[event->index];

    if (event->kind == EVENT_PROGRESS)
        show_row(&report->rows[event->index]);
    /* With one drive the result follows at once. */
    if (event->kind == EVENT_FINISHED && report->count > 1 && row->told_activity)
        fprintf(stderr, "%s: %s\n", row->name, result_name(row->result));
    for (size_t i = 0; event->kind == EVENT_TICK && i < report->count; i++)
        show_row(&report->rows[i]);
}

const struct meter lines_meter = {.show = show};
