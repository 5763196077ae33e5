#include "base/clock.h"

#include <time.h>

enum {
    NS_PER_MS = 1000000
};

void latch_raise(struct latch *latch)
{
    pthread_mutex_lock(&latch->lock);
    latch->raised = true;
    pthread_cond_broadcast(&latch->changed);
    pthread_mutex_unlock(&latch->lock);
}

int64_t clock_real_ms(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * MS_PER_SECOND + now.tv_nsec / NS_PER_MS;
}

int64_t clock_now_ms(const struct clock *clock)
{
    return clock->is_virtual ? clock->virtual_ms : clock_real_ms();
}

static void sleep_until(int64_t end_ms, struct latch *wake)
{
    const struct timespec end = {.tv_sec = (time_t)(end_ms / MS_PER_SECOND),
                                 .tv_nsec = (long)(end_ms % MS_PER_SECOND) * NS_PER_MS};

    pthread_mutex_lock(&wake->lock);
    while (!wake->raised && clock_real_ms() < end_ms)
        pthread_cond_clockwait(&wake->changed, &wake->lock, CLOCK_MONOTONIC, &end);
    pthread_mutex_unlock(&wake->lock);
}

void clock_sleep_ms(struct clock *clock, int64_t duration, struct latch *wake)
{
    static struct latch never = LATCH_INITIALIZER;

    if (duration <= 0)
        return;
    if (clock->is_virtual)
        clock->virtual_ms += duration;
    else
        sleep_until(clock_real_ms() + duration, wake ? wake : &never);
}
