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

#endif
