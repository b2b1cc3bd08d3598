/* Runs a function beside its caller. Start from {0}. */
#ifndef CORE_BASE_THREAD_H
#define CORE_BASE_THREAD_H

#include <pthread.h>
#include <stdbool.h>

typedef struct {
    pthread_t id;
    bool running;
} Thread;

/* In bytes. Several stacks of the usual size would soon use up a limited address space. */
typedef enum { STACK_SMALL = 256 * 1024, STACK_USUAL = 8 * 1024 * 1024 } StackSize;

/* If the system has no thread to give, the work is done before this returns. */
void thread_start(Thread *thread, StackSize stack, void *(*work)(void *context), void *context);
/* Call one of these two afterwards. Both do nothing if no thread was started. */
void thread_wait(Thread *thread);
void thread_detach(Thread *thread);

#endif
