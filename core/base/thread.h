/* Runs a function beside its caller. Start from {0}. */
#ifndef CORE_BASE_THREAD_H
#define CORE_BASE_THREAD_H

#include <pthread.h>
#include <stdbool.h>

typedef struct {
    pthread_t id;
    bool running;
} Thread;

/* The work has a small stack, and owns the context until thread_wait. If the system has no thread
 * to give, the work is done before this returns. */
void thread_start(Thread *thread, void *(*work)(void *context), void *context);
/* Returns at once if nothing is running. */
void thread_wait(Thread *thread);

#endif
