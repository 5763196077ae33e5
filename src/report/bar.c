/* Progress on a terminal: one bar a drive, folded into a summary when they do not fit.
 *
 * The cursor rests at the top left of the bars, and each frame erases from there down. So nothing
 * depends on how a resize rewrapped the last frame, and no terminal mode needs restoring. */
#include <string.h>

#include "printer.h"

enum {
    COLUMNS_DEFAULT = 80,
    ROWS_DEFAULT = 24,
    ROWS_SPARE = 2,
    BAR_MIN = 8,
    BAR_MAX = 50,
    NAME_SHARE = 4,
    TEXT_WIDTH = sizeof " 100.0% 0:00:00 elapsed, ETA 0:00:00" - 1,
    SWEEP_MS = 250,
    SWEEP_CELLS = 3,
};

static const char erase_down[] = "\r\033[J";

struct frame {
    FILE *out;
    int width, name_width, activity_width;
    bool colour, utf8;
    int lines;
};

/* Names are cut by bytes, so the odd one that is not ASCII is shown as if it were. */
static void put_name(const struct frame *frame, const char *name)
{
    const int length = (int)strlen(name);
    const int cut = length > frame->name_width ? length - frame->name_width + 1 : 0;

    if (cut > 0)
        fputc('<', frame->out);
    for (const char *at = name + cut; *at; at++)
        fputc((unsigned char)*at > '~' ? '?' : *at, frame->out);
    fprintf(frame->out, "%*s", MAX(frame->name_width - length, 0), "");
}

/* Without a fraction, a short block sweeps along to show that we are alive. */
static void put_bar(const struct frame *frame, int cells, const struct progress *progress)
{
    const int sweep = (int)(progress->elapsed_ms / SWEEP_MS % cells);
    const int first = progress->has_fraction ? 0 : sweep;
    const int end =
        progress->has_fraction ? (int)(progress->fraction * cells) : sweep + SWEEP_CELLS;

    fputs(frame->colour ? " [\033[32m" : " [", frame->out);
    for (int i = 0; i < cells; i++)
        if (i >= first && i < end)
            fputs(frame->utf8 ? "\xe2\x96\x88" : "#", frame->out);
        else
            fputs(frame->utf8 ? "\xc2\xb7" : "-", frame->out);
    fputs(frame->colour ? "\033[0m]" : "]", frame->out);
}

static void start_line(struct frame *frame)
{
    if (frame->lines++ > 0)
        fputc('\n', frame->out);
}

static void put_clipped(const struct frame *frame, int room, const char *text)
{
    fprintf(frame->out, "%.*s", MAX(room, 0), text);
}

/* As the width shrinks the activity goes first, then the bar, then the end of the times. */
static void put_progress(struct frame *frame, const char *name, const struct progress *progress)
{
    AUTO_FREE char *times = times_words(progress);
    AUTO_FREE char *text =
        progress->has_fraction
            ? text_format(" %5.1f%% %s", (int)(progress->fraction * 1000) / 10.0, times)
            : text_format(" %s", times);
    const int reserved = MAX(TEXT_WIDTH, (int)strlen(text)) + (int)sizeof " []" - 1;
    int room = frame->width - frame->name_width;

    start_line(frame);
    put_name(frame, name);
    if (room - reserved - frame->activity_width > BAR_MIN)
        room -= fprintf(frame->out, " %-*s", frame->activity_width, progress->activity);
    const int cells = MIN(room - reserved, BAR_MAX);
    if (cells >= BAR_MIN) {
        put_bar(frame, cells, progress);
        room -= cells + (int)sizeof " []" - 1;
    }
    put_clipped(frame, room, text);
}

static void put_row(struct frame *frame, const struct row *row)
{
    const bool bad = row->result >= RESULT_REFUSED && frame->colour;

    if (row->phase == ROW_RUNNING) {
        const struct progress progress = row_progress(row);
        put_progress(frame, row->name, &progress);
        return;
    }
    start_line(frame);
    put_name(frame, row->name);
    fputs(bad ? " \033[31m" : " ", frame->out);
    put_clipped(frame, frame->width - frame->name_width - 1,
                row->phase == ROW_QUEUED ? "queued" : result_name(row->result));
    fputs(bad ? "\033[0m" : "", frame->out);
}

static void put_summary(struct frame *frame, const struct report *report, size_t drives)
{
    struct progress all = {.activity = "", .has_fraction = true, .eta_ms = UNKNOWN_TIME};
    size_t in_phase[ROW_FINISHED + 1] = {0};
    size_t failed = 0;

    for (const struct row *row = report->rows; row < report->rows + report->count; row++) {
        const struct progress progress = row_progress(row);

        in_phase[row->phase]++;
        failed += row->phase == ROW_FINISHED && row->result >= RESULT_REFUSED;
        all.fraction += row->phase == ROW_FINISHED ? 1 : progress.fraction;
        if (row->phase == ROW_RUNNING) {
            all.elapsed_ms = MAX(all.elapsed_ms, progress.elapsed_ms);
            all.eta_ms = MAX(all.eta_ms, progress.eta_ms);
        }
    }
    all.fraction /= (double)drives;
    if (in_phase[ROW_QUEUED] > 0)
        all.eta_ms = UNKNOWN_TIME;
    AUTO_FREE char *counts = text_format(
        "%zu drives: %zu running, %zu queued, %zu finished, %zu failed", drives,
        in_phase[ROW_RUNNING], in_phase[ROW_QUEUED], in_phase[ROW_FINISHED] - failed, failed);
    start_line(frame);
    put_clipped(frame, frame->width, counts);
    put_progress(frame, "all", &all);
}

/* Returns how many rows have something to show. */
static size_t measure(struct frame *frame, const struct report *report)
{
    size_t drives = 0;

    for (const struct row *row = report->rows; row < report->rows + report->count; row++) {
        if (row->phase == ROW_IDLE)
            continue;
        drives++;
        frame->name_width = MAX(frame->name_width, (int)strlen(row->name));
        if (row->phase == ROW_RUNNING)
            frame->activity_width = MAX(frame->activity_width, (int)strlen(row->progress.activity));
    }
    frame->name_width = MAX(MIN(frame->name_width, frame->width / NAME_SHARE), 1);
    return drives;
}

static void compose(struct frame *frame, const struct report *report, int height)
{
    const size_t drives = measure(frame, report);
    const bool folded = drives > (size_t)height;

    if (folded)
        put_summary(frame, report, drives);
    for (size_t i = 0; i < report->count && frame->lines < height; i++)
        if (folded ? report->rows[i].phase == ROW_RUNNING : report->rows[i].phase != ROW_IDLE)
            put_row(frame, &report->rows[i]);
}

static void show(struct report *report, const struct event *event)
{
    if (event->kind != EVENT_TICK)
        return;
    const struct terminal terminal = terminal_of(stderr);
    AUTO_FREE char *text = NULL;
    size_t size = 0;
    struct frame frame = {
        .out = must_have(open_memstream(&text, &size)),
        .width = (terminal.columns ? terminal.columns : COLUMNS_DEFAULT) - 1,
        .colour = terminal_has_colour(stderr),
        .utf8 = locale_is_utf8(),
    };

    fputs(erase_down, frame.out);
    compose(&frame, report, MAX((terminal.rows ? terminal.rows : ROWS_DEFAULT) - ROWS_SPARE, 1));
    if (frame.lines > 1)
        fprintf(frame.out, "\033[%dA", frame.lines - 1);
    fputc('\r', frame.out);
    fclose(frame.out);
    if (frame.lines > 0)
        fputs(text, stderr);
    report->bar_is_drawn |= frame.lines > 0;
}

static void clear(struct report *report)
{
    if (report->bar_is_drawn)
        fputs(erase_down, stderr);
    report->bar_is_drawn = false;
}

const struct meter bar_meter = {.show = show, .clear = clear};
