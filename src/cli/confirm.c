/* The user's last word before anything is changed. */
#include <ctype.h>
#include <string.h>
#include <unistd.h>

#include "base/interrupt.h"
#include "cli.h"

enum {
    COUNTDOWN_SECONDS = 15,
    COUNTDOWN_STEP = 5,
    ANSWER_MAX = 64
};

static bool on_terminal(void)
{
    /* The plan and the question go to standard error, and must be seen. */
    return isatty(STDIN_FILENO) && isatty(STDERR_FILENO);
}

bool can_confirm(const struct request *request)
{
    return given(request, OPT_YES) || request->as_sg_format || on_terminal();
}

static bool fail_interrupted(struct problem *problem)
{
    return fail(problem, STATUS_INTERRUPTED, "interrupted before it was started");
}

static bool count_down(struct report *report, const struct outcome *const *outcomes,
                       struct problem *problem)
{
    for (int left = COUNTDOWN_SECONDS; left > 0; left -= COUNTDOWN_STEP) {
        const int64_t end = clock_real_ms() + COUNTDOWN_STEP * MS_PER_SECOND;

        report_countdown(report, outcomes, left);
        for (int64_t now = 0; !interrupt_requested() && (now = clock_real_ms()) < end;)
            interrupt_wait(-1, (int)(end - now));
        if (interrupt_requested())
            return fail_interrupted(problem);
    }
    return true;
}

/* Reads to the end of the line, so that none of it is left for the shell. Blanks are dropped. */
static bool read_line(char *answer, size_t capacity)
{
    size_t length = 0;
    char byte = 0;

    while (byte != '\n') {
        while (interrupt_wait(STDIN_FILENO, -1) != WAKE_INPUT && !interrupt_requested())
            continue;
        if (interrupt_requested() || read(STDIN_FILENO, &byte, 1) != 1)
            return false;
        if (!isspace((unsigned char)byte) && length + 1 < capacity)
            answer[length++] = byte;
    }
    answer[length] = '\0';
    return true;
}

static bool ask(struct report *report, const struct outcome *const *outcomes,
                struct problem *problem)
{
    const char *word = report_question(report, outcomes);
    char answer[ANSWER_MAX];
    const bool answered = read_line(answer, sizeof answer);

    if (answered && strcasecmp(answer, word) == 0)
        return true;
    if (!answered)
        fputc('\n', stderr);
    if (interrupt_requested())
        return fail_interrupted(problem);
    return fail(problem, STATUS_NOT_CONFIRMED, "not confirmed: the answer was not '%s'", word);
}

bool confirm(const struct request *request, struct report *report,
             const struct outcome *const *outcomes, struct problem *problem)
{
    if (given(request, OPT_YES))
        return true;
    if (request->as_sg_format)
        return request->verb == VERB_RESIZE || count_down(report, outcomes, problem);
    if (on_terminal())
        return ask(report, outcomes, problem);
    fail(problem, STATUS_NOT_CONFIRMED, "not confirmed: there is no terminal to ask on");
    return advise(problem, "Give --yes to go ahead without asking.");
}
