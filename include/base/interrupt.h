/* The request to stop: Ctrl-C, SIGTERM, a hang-up or a closed pipe. */
#ifndef BASE_INTERRUPT_H
#define BASE_INTERRUPT_H

#include <stdbool.h>

/* Installs the signal handlers. A signal that the parent ignores (nohup) stays ignored. */
void interrupt_install(void);

/* Once no drive needs us, SIGTERM may end the process even while its output is blocked. */
void interrupt_allow_termination(void);

bool interrupt_requested(void);
/* True after a second Ctrl-C or SIGTERM: the user will not wait for a safe step. */
bool interrupt_insisted(void);

enum wakeup {
    WAKE_OTHER,
    WAKE_INPUT
};

/* Sleeps until a signal, interrupt_wake(), input on `fd` (-1 for none) or the time is up (-1 for
 * no limit). It also notices that the reader of standard output or error has gone. */
enum wakeup interrupt_wait(int fd, int timeout_ms);
/* Ends interrupt_wait(); any thread may call it. */
void interrupt_wake(void);

#endif
