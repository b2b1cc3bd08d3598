/* Monotonic time. A deadline is a value of clock_now(). */
#ifndef CORE_BASE_CLOCK_H
#define CORE_BASE_CLOCK_H

#include <stdbool.h>
#include <time.h>

/* Seconds since an arbitrary moment. */
static inline double clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static inline bool clock_passed(double deadline)
{
    return clock_now() >= deadline;
}

/* What is left of some seconds for a search, if what follows it is expected to take `reserve`. It
 * is at least half, since the reserve is only a guess, and a plan is worth a small delay. */
static inline double clock_share(double seconds, double reserve)
{
    return seconds <= 0 ? 0 : reserve < seconds / 2 ? seconds - reserve : seconds / 2;
}

#endif
