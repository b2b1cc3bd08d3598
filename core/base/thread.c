#include "core/base/thread.h"

void thread_start(Thread *thread, StackSize stack, void *(*work)(void *context), void *context)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack);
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

void thread_detach(Thread *thread)
{
    if (thread->running)
        pthread_detach(thread->id);
    thread->running = false;
}
