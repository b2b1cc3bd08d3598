#include "tui/dialog/busy.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "tui/solver/child.h"

/* So that quick work shows no dialog. */
static const double PATIENCE_SECONDS = 0.04;
/* As much as the main thread has. Some C libraries give a thread far less. */
enum { STACK_BYTES = 8 * 1024 * 1024 };

typedef struct {
    Errand *errand;
    pid_t child;    /* or 0 */
    int descriptor; /* from the child */
    pthread_t thread;
    bool has_thread;
    /* The thread sets it when it ends, and the dialog when it closes. The later one frees this. */
    atomic_bool over;
} Job;

/* What the child sends before the text. */
typedef struct {
    size_t length;
    int number;
    bool failed;
    Error error;
} Answer;

static void free_job(Job *job)
{
    Errand *errand = job->errand;
    if (errand->release)
        errand->release(errand);
    dialog_free(errand->form);
    free(errand->path);
    text_free(&errand->text);
    free(errand);
    free(job);
}

static void fail(Errand *errand, const char *why)
{
    errand->failed =
        !error_set(&errand->error, ERROR_SYSTEM, "the work could not be done: %s", why);
}

static void start_child(Job *job)
{
    Errand *errand = job->errand;
    const pid_t child = child_fork_with_pipe(&job->descriptor);
    if (child == 0) {
        const bool failed = !errand->write(errand);
        child_send(job->descriptor,
                   &(Answer){errand->text.length, errand->number, failed, errand->error},
                   sizeof(Answer));
        child_send(job->descriptor, errand->text.bytes, errand->text.length);
        _exit(EXIT_SUCCESS);
    }
    if (child < 0)
        fail(errand, strerror(errno));
    else
        job->child = child;
}

static void receive(Job *job)
{
    Errand *errand = job->errand;
    AUTO(text_free) Text received = {0};
    char bytes[1 << 16];
    for (ssize_t count; (count = read(job->descriptor, bytes, sizeof bytes)) > 0;)
        text_add_bytes(&received, bytes, (size_t)count);
    close(job->descriptor);
    Answer answer = {0};
    if (received.length >= sizeof answer)
        memcpy(&answer, received.bytes, sizeof answer);
    if (received.length == sizeof answer + answer.length) {
        text_add_bytes(&errand->text, received.bytes + sizeof answer, answer.length);
        errand->number = answer.number;
        errand->failed = answer.failed;
        errand->error = answer.error;
    } else {
        fail(errand, "its process ended early, and may have run out of memory");
    }
}

static void *run(void *argument)
{
    Job *job = argument;
    Errand *errand = job->errand;
    if (job->child)
        receive(job);
    if (errand->work && !errand->failed)
        errand->failed = !errand->work(errand);
    if (atomic_exchange(&job->over, true))
        free_job(job);
    return NULL;
}

/* Signals are left to the interface. Where there can be no thread, the interface has to wait. */
static void start_thread(Job *job)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    job->has_thread = pthread_create(&job->thread, &attributes, run, job) == 0;
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!job->has_thread)
        run(job);
}

static void release(Dialog *dialog)
{
    Job *job = dialog->subject;
    if (job->child)
        child_kill(job->child);
    /* A thread that has done its work is waited for, so that no later fork meets it. */
    if (job->has_thread && atomic_load(&job->over))
        pthread_join(job->thread, NULL);
    else if (job->has_thread)
        pthread_detach(job->thread);
    if (atomic_exchange(&job->over, true))
        free_job(job);
}

static void poll_job(Dialog *dialog)
{
    Job *job = dialog->subject;
    Errand *errand = job->errand;
    if (!atomic_load(&job->over))
        return;
    dialog->state = DIALOG_ACCEPTED;
    if (!errand->failed || !errand->form)
        dialog->next = errand->finish(errand);
    if (errand->failed && errand->form) {
        dialog->next = errand->form;
        text_add(&errand->form->fault, errand->error.message);
        errand->form = NULL;
    }
}

static void say_cancelled(Dialog *dialog)
{
    const Job *job = dialog->subject;
    message_set(job->errand->editor->message, STYLE_PLAIN, "Cancelled. Nothing has changed.");
}

Dialog *dialog_busy(const char *title, Errand *errand)
{
    Job *job = alloc_array(1, sizeof *job);
    job->errand = errand;
    atomic_init(&job->over, false);
    Dialog *dialog = dialog_new_page(title);
    dialog->kind = DIALOG_BUSY;
    dialog->subject = job;
    dialog->poll = poll_job;
    dialog->release = release;
    dialog->cancel = say_cancelled;
    page_add(&dialog->page, STYLE_PLAIN, "%s… Esc cancels.", errand->path ? errand->path : title);
    const double deadline = clock_now() + PATIENCE_SECONDS;
    if (errand->write)
        start_child(job);
    start_thread(job);
    while (!atomic_load(&job->over) && !clock_passed(deadline))
        nanosleep(&(struct timespec){.tv_nsec = 500000}, NULL);
    poll_job(dialog);
    if (dialog->state == DIALOG_OPEN)
        return dialog;
    Dialog *next = dialog->next;
    dialog_free(dialog);
    return next;
}
