/* The loop that joins the app to the terminal, the signals and the solver. */
#include "tui/app/interface.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/clock.h"
#include "core/base/unicode.h"
#include "tui/app/events.h"
#include "tui/app/views.h"
#include "tui/dialog/dialogs.h"
#include "tui/solver/child.h"
#include "tui/term/terminal.h"

/* A child writes the recovery copy of a large cluster. Even the fork delays the next key, so it
 * waits for a pause in the input, up to a limit. */
static const double PAUSE_SECONDS = 0.5;
static const double LONGEST_UNKEPT_SECONDS = 5;
/* After this much silence a paste is over, even if its closing bracket was lost. */
static const double PASTE_SECONDS = 2;
enum { EXIT_SYSTEM = 3 };

typedef struct {
    App app;
    double input_at; /* when the terminal last sent something */
    bool pasting;
    double unkept_since; /* the time of the first change that the recovery copy lacks, or 0 */
    bool warned;         /* that the copy cannot be written */
    int ended_by;        /* a signal, or 0 */
} Session;

static void out_of_memory(void)
{
    terminal_restore();
    fputs("migplan: out of memory\n", stderr);
    _Exit(EXIT_SYSTEM);
}

static void fit_to_terminal(App *app)
{
    const Point size = terminal_size();
    events_resize(app, size.x, size.y);
}

static void take_terminal(App *app)
{
    terminal_resume();
    fit_to_terminal(app);
}

static void keep_work(Session *session, bool in_child)
{
    App *app = &session->app;
    Error error;
    session->unkept_since = 0;
    RecoveryCopy *copy = &app->editor.recovery;
    if ((copy->revision == app->editor.document.revision && !copy->writer) ||
        (in_child ? recovery_keep_in_child : recovery_keep)(copy, &app->editor.document, &error) ||
        session->warned)
        return;
    session->warned = true;
    message_set(&app->message, STYLE_WARNING, "Unsaved work would not survive a crash: %s.",
                error.message);
    fit_to_terminal(app);
}

/* When the recovery copy is next written, or 0. */
static double keep_at(const Session *session)
{
    if (session->unkept_since == 0)
        return 0;
    return fmin(session->input_at + PAUSE_SECONDS, session->unkept_since + LONGEST_UNKEPT_SECONDS);
}

static void keep_work_soon(Session *session)
{
    const Document *document = &session->app.editor.document;
    if (session->app.editor.recovery.revision == document->revision)
        return;
    if (session->unkept_since == 0)
        session->unkept_since = clock_now();
    const bool large = document->modified && (long)document_cluster(document)->workload_count *
                                                     (1 + document->plan_count) >=
                                                 LARGE_CLUSTER;
    if (!large || clock_passed(keep_at(session)))
        keep_work(session, large);
}

static void serve_request(Session *session)
{
    App *app = &session->app;
    if (app->request == REQUEST_SUSPEND) {
        keep_work(session, false);
        terminal_restore();
        signals_suspend();
    }
    if (app->request == REQUEST_SUSPEND || app->request == REQUEST_REPAINT) {
        app->request = REQUEST_NONE;
        take_terminal(app);
    }
}

static void take_signals(Session *session)
{
    for (int number; !session->ended_by && (number = signals_next());) {
        if (number == SIGWINCH) {
            fit_to_terminal(&session->app);
        } else if (number == SIGCHLD) {
            child_reap();
        } else if (number == SIGTSTP || number == SIGCONT) {
            session->app.request = number == SIGTSTP ? REQUEST_SUSPEND : REQUEST_REPAINT;
            serve_request(session);
        } else {
            session->ended_by = number;
        }
    }
}

/* Waits briefly for the solver before the next key, so that a quick "c" and Enter accept a plan. */
static void let_solver_finish(App *app)
{
    enum { PATIENCE_MILLISECONDS = 40 };
    const double deadline = app->worker.began + PATIENCE_MILLISECONDS / 1000.0;
    while (app_mode(app) == MODE_RUNNING && !clock_passed(deadline)) {
        poll(&(struct pollfd){.fd = app->worker.descriptor, .events = POLLIN}, 1, 5);
        events_tick(app);
    }
}

/* Pasted text goes only into a field. As keys, it could remove workloads, save and quit. */
static bool passes_paste_guard(Session *session, const Event *event)
{
    App *app = &session->app;
    const bool typing = app->canvas.caret.x >= 0;
    if (event->kind == EVENT_PASTE_BEGIN && !typing) {
        message_set(&app->message, STYLE_WARNING,
                    "Pasted text is ignored here. Ctrl-O opens a file.");
        fit_to_terminal(app);
    }
    if (event->kind == EVENT_PASTE_BEGIN || event->kind == EVENT_PASTE_END) {
        session->pasting = event->kind == EVENT_PASTE_BEGIN;
        return false;
    }
    return !session->pasting ||
           (typing && event->kind == EVENT_KEY && !unicode_is_unsafe((uint32_t)event->key));
}

static void take_input(Session *session)
{
    if (!terminal_read())
        session->ended_by = SIGHUP;
    session->pasting &= !clock_passed(session->input_at + PASTE_SECONDS);
    for (Event event; session->app.request != REQUEST_QUIT && terminal_next(&event);) {
        if (!passes_paste_guard(session, &event))
            continue;
        let_solver_finish(&session->app);
        events_handle(&session->app, &event);
        serve_request(session);
    }
    session->input_at = clock_now();
}

static int milliseconds_to_wait(const Session *session)
{
    if (worker_is_overdue(&session->app.worker))
        return 0;
    double next = events_next_tick(&session->app);
    const double keeping = keep_at(session);
    if (keeping > 0 && (next == 0 || keeping < next))
        next = keeping;
    return next == 0 ? -1 : (int)ceil(1000 * fmax(0, next - clock_now()));
}

static void run_loop(Session *session)
{
    App *app = &session->app;
    fit_to_terminal(app);
    while (app->request != REQUEST_QUIT && !session->ended_by) {
        keep_work_soon(session);
        terminal_show(&app->canvas);
        struct pollfd waits[] = {
            {.fd = signals_descriptor(), .events = POLLIN},
            {.fd = terminal_descriptor(), .events = POLLIN},
            {.fd = app->worker.task.kind == TASK_NONE ? -1 : app->worker.descriptor,
             .events = POLLIN}};
        if (poll(waits, COUNT_OF(waits), milliseconds_to_wait(session)) < 0 && errno != EINTR)
            session->ended_by = SIGHUP;
        take_signals(session);
        if (waits[2].revents || !waits[1].revents || worker_is_overdue(&app->worker))
            events_tick(app);
        if (waits[1].revents && !session->ended_by)
            take_input(session);
    }
    if (session->ended_by)
        keep_work(session, false);
    else
        recovery_discard(&app->editor.recovery);
}

static bool load(App *app, const InterfaceOptions *options, Error *error)
{
    if (options->learn) {
        if (!course_load_files(&app->course, options->paths, options->path_count, error))
            return false;
        views_show(app, VIEW_COURSE);
        return true;
    }
    app->editor.policy = options->import.policy;
    if (options->path_count) {
        Loaded loaded;
        if (!load_work(options->paths, options->path_count, NULL, &options->import, &loaded, error))
            return false;
        app_show_dialog(app, dialog_open_loaded(&app->editor, &loaded, options->paths[0]), NULL);
    }
    app_show_dialog(app, dialog_offer_recovery(&app->editor), NULL);
    return true;
}

static bool reads_standard_input(const InterfaceOptions *options)
{
    bool reads = false;
    for (int i = 0; i < options->path_count; i++)
        reads |= strcmp(options->paths[i], "-") == 0;
    return reads;
}

/* The signals are caught first, or curses would put handlers of its own on them. */
static bool run_on_terminal(Session *session, const InterfaceOptions *options, Error *error)
{
    if (!signals_catch(error))
        return false;
    session->app.canvas.ascii = options->ascii;
    const bool opened = terminal_open(!options->no_mouse, &session->app.canvas, error);
    if (opened) {
        recovery_on_exhaustion(&session->app.editor.recovery, &session->app.editor.document,
                               out_of_memory);
        run_loop(session);
        alloc_on_exhaustion(out_of_memory);
        terminal_close();
    }
    signals_release();
    return opened;
}

bool interface_run(const InterfaceOptions *options, Error *error)
{
    if (!terminal_find(reads_standard_input(options), error))
        return false;
    Session session = {0};
    app_init(&session.app);
    const bool ran =
        load(&session.app, options, error) && run_on_terminal(&session, options, error);
    app_free(&session.app);
    if (session.ended_by)
        raise(session.ended_by);
    return ran;
}
