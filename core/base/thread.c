#include "core/base/thread.h"

/* The usual 8 MB would soon use up a limited address space. */
enum { STACK_BYTES = 256 * 1024 };

void thread_start(Thread *thread, void *(*work)(void *context), void *context)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    thread->running = pthread_create(&thread->id, &attributes, work, context) == 0;
    pthread_attr_destroy(&attributes);
    if (!thread->running)
        work(context);
}

void thread_wait(Thread *thread)
{
    if (thread->running)
        pthread_join(thread->id, NULL);
    thread->running = false;
}
