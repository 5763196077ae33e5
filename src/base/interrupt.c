#include "base/interrupt.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/alloc.h"

static atomic_bool requested;
static atomic_int times_asked;
static int wake_fd = -1;

void interrupt_wake(void)
{
    eventfd_write(wake_fd, 1);
}

static void on_signal(int number)
{
    const int saved = errno;

    if (number != SIGWINCH)
        requested = true;
    if (number == SIGINT || number == SIGTERM)
        times_asked++;
    interrupt_wake();
    errno = saved;
}

void interrupt_install(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGWINCH};
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};

    wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    signal(SIGPIPE, SIG_IGN);
    for (size_t i = 0; i < ARRAY_SIZE(numbers); i++) {
        struct sigaction before;
        if (sigaction(numbers[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(numbers[i], &action, NULL);
    }
}

void interrupt_allow_termination(void)
{
    signal(SIGTERM, SIG_DFL);
}

bool interrupt_requested(void)
{
    return requested;
}

bool interrupt_insisted(void)
{
    return times_asked > 1;
}

enum wakeup interrupt_wait(int fd, int timeout_ms)
{
    enum {
        INPUT,
        WAKE,
        OUT,
        ERR,
        WATCHED
    };
    struct pollfd watched[WATCHED] = {
        [INPUT] = {.fd = fd, .events = POLLIN},
        [WAKE] = {.fd = wake_fd, .events = POLLIN},
        [OUT] = {.fd = requested ? -1 : STDOUT_FILENO},
        [ERR] = {.fd = requested ? -1 : STDERR_FILENO},
    };
    eventfd_t wakeups = 0;

    if (poll(watched, WATCHED, timeout_ms) <= 0)
        return WAKE_OTHER;
    eventfd_read(wake_fd, &wakeups);
    if (watched[OUT].revents || watched[ERR].revents)
        requested = true;
    return watched[INPUT].revents ? WAKE_INPUT : WAKE_OTHER;
}
