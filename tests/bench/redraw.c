/* Times the interface from an event to the finished frame, written through curses to a
 * pseudo-terminal. `redraw [GPUS]`; the default is 8,000. */
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "core/model/generate.h"
#include "tui/app/events.h"
#include "tui/board/cursor.h"
#include "tui/solver/child.h"
#include "tui/term/terminal.h"

enum { ROUNDS = 100, MOST_SAMPLES = 8 * ROUNDS };

typedef struct {
    App app;
    int round;
    bool timing;
    double samples[MOST_SAMPLES];
    int count;
} Bench;

static FILE *report;

static _Noreturn void give_up(const char *why)
{
    terminal_restore();
    fprintf(stderr, "redraw: %s\n", why);
    exit(EXIT_FAILURE);
}

static void finish_frame(Bench *bench, double began)
{
    terminal_show(&bench->app.canvas);
    if (bench->timing && bench->count < MOST_SAMPLES)
        bench->samples[bench->count++] = 1000 * (clock_now() - began);
}

static void send_event(Bench *bench, Event event)
{
    const double began = clock_now();
    events_handle(&bench->app, &event);
    finish_frame(bench, began);
}

static void tick(Bench *bench)
{
    const double began = clock_now();
    events_tick(&bench->app);
    finish_frame(bench, began);
}

static void press(Bench *bench, int key)
{
    send_event(bench, (Event){.kind = EVENT_KEY, .key = key});
}

static void type(Bench *bench, const char *keys)
{
    for (; *keys; keys++)
        press(bench, *keys);
}

static void timed(Bench *bench, const char *keys)
{
    bench->timing = true;
    type(bench, keys);
    bench->timing = false;
}

static void timed_key(Bench *bench, int key)
{
    bench->timing = true;
    press(bench, key);
    bench->timing = false;
}

/* Another running workload in each round, from all over the fleet. */
static void select_workload(Bench *bench)
{
    const Cluster *cluster = bench->app.board.shown.cluster;
    int workload = (int)(7919LL * bench->round % cluster->workload_count);
    while (slot_pending(cluster->at[workload]))
        workload = (workload + 1) % cluster->workload_count;
    cursor_to_workload(&bench->app.board, workload);
    send_event(bench, (Event){0});
}

static void lift(Bench *bench)
{
    select_workload(bench);
    timed(bench, " ");
    type(bench, "\033");
}

static void move_about(Bench *bench)
{
    timed(bench, "jl");
}

static void page(Bench *bench)
{
    timed_key(bench, PRESS_PAGE_DOWN);
}

static void carry(Bench *bench)
{
    select_workload(bench);
    type(bench, " ");
    timed(bench, "jlnn");
    type(bench, "\033");
}

static void drag(Bench *bench)
{
    App *app = &bench->app;
    select_workload(bench);
    const Rect box = grid_box(&app->board.grid, app->board.list.position[app->board.cursor.gpu],
                              app->board.scroll);
    const Rect slices = grid_slices(&app->board.grid, box, 0);
    MouseReport mouse = {MOUSE_PRESS,
                         slices.x + app->board.cursor.slice * app->board.grid.slice_width + 1,
                         slices.y};
    send_event(bench, (Event){.kind = EVENT_MOUSE, .mouse = mouse});
    bench->timing = true;
    for (int i = 0; i < 4; i++) {
        mouse = (MouseReport){MOUSE_DRAG, slices.x + 13 * i, app->board.grid.area.y + 2 + 3 * i};
        send_event(bench, (Event){.kind = EVENT_MOUSE, .mouse = mouse});
    }
    bench->timing = false;
    if (app->board.drag.state != DRAG_BY_MOUSE)
        give_up("the drag lifted nothing");
    type(bench, "\033");
}

/* The steps of moves by hand are worked out in the pause after them, where a key may fall. */
static void pause_after(Bench *bench)
{
    App *app = &bench->app;
    tick(bench);
    while (app->worker.task.kind != TASK_NONE) {
        poll(&(struct pollfd){.fd = app->worker.descriptor, .events = POLLIN}, 1, 100);
        events_tick(app);
    }
}

static void drop(Bench *bench)
{
    const int changes = bench->app.editor.document.current;
    select_workload(bench);
    type(bench, " n");
    timed(bench, " ");
    if (bench->app.editor.document.current != changes + 1)
        give_up("the drop moved nothing");
    pause_after(bench);
}

static void order_steps(Bench *bench)
{
    select_workload(bench);
    type(bench, " n ");
    bench->timing = true;
    pause_after(bench);
    bench->timing = false;
}

static void undo(Bench *bench)
{
    timed(bench, "u");
    pause_after(bench);
}

static void start_run(Bench *bench)
{
    timed(bench, "c");
    type(bench, "\033");
}

/* The solver is forked after the frame of its key, and a next key would wait for that. */
static void fork_solver(Bench *bench)
{
    type(bench, "c");
    bench->timing = true;
    tick(bench);
    bench->timing = false;
    type(bench, "\033");
}

static void cancel_run(Bench *bench)
{
    type(bench, "c");
    tick(bench);
    timed(bench, "\033");
}

static void overview(Bench *bench)
{
    timed(bench, "zj");
    page(bench);
    timed(bench, "z");
}

static void filter(Bench *bench)
{
    timed(bench, "f");
    timed_key(bench, PRESS_RIGHT);
    press(bench, PRESS_DOWN);
    timed(bench, "1\r\033");
}

static void sort(Bench *bench)
{
    timed(bench, ">");
}

/* One that is not there has to look at everything. */
static void search(Bench *bench)
{
    type(bench, bench->round % 2 ? "/3g" : "/absent");
    timed(bench, "\rn");
    type(bench, "\033");
}

static void hint(Bench *bench)
{
    select_workload(bench);
    timed(bench, "t");
    type(bench, "\033");
}

static void move_to(Bench *bench)
{
    select_workload(bench);
    timed(bench, "m");
    type(bench, "\033");
}

/* The undos take back the drops before them. */
static const struct {
    const char *name;
    void (*play)(Bench *bench);
} kinds[] = {
    {"move", move_about},   {"page", page},         {"lift", lift},       {"carry", carry},
    {"drag", drag},         {"hint", hint},         {"move to", move_to}, {"drop", drop},
    {"undo", undo},         {"steps", order_steps}, {"search", search},   {"filter", filter},
    {"overview", overview}, {"sort", sort},         {"run", start_run},   {"fork", fork_solver},
    {"cancel", cancel_run},
};

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void time_all(int gpus, Point size)
{
    static Bench bench;
    Error error;
    const Recipe recipe = generate_recipe(gpus, 1);
    Cluster *cluster = generate_cluster(&recipe, &error);
    if (!cluster)
        give_up(error.message);
    fprintf(report, "\nFrom an event to its frame at %dx%d: %d GPUs, %d workloads\n", size.x,
            size.y, gpus, cluster->workload_count);
    fprintf(report, "%-10s %8s %10s %10s\n", "", "events", "median ms", "worst ms");
    app_init(&bench.app);
    bench.app.canvas.colour = true;
    editor_open(&bench.app.editor, cluster, "bench");
    events_resize(&bench.app, size.x, size.y);
    terminal_show(&bench.app.canvas);
    for (int k = 0; k < COUNT_OF(kinds); k++) {
        bench.count = 0;
        for (bench.round = 0; bench.round < ROUNDS; bench.round++)
            kinds[k].play(&bench);
        qsort(bench.samples, bench.count, sizeof(double), ascending);
        fprintf(report, "%-10s %8d %10.1f %10.1f\n", kinds[k].name, bench.count,
                bench.samples[bench.count / 2], bench.samples[bench.count - 1]);
        fflush(report);
    }
    app_free(&bench.app);
}

/* Puts a pseudo-terminal on standard input and output, with a child that reads what it is sent. */
static void open_terminal(void)
{
    const int master = posix_openpt(O_RDWR | O_NOCTTY);
    const char *name = master < 0 || grantpt(master) || unlockpt(master) ? NULL : ptsname(master);
    const int slave = name ? open(name, O_RDWR | O_NOCTTY) : -1;
    const pid_t reader = slave < 0 ? -1 : child_fork();
    if (reader < 0)
        give_up("cannot make a pseudo-terminal");
    if (reader == 0) {
        static char bytes[1 << 16];
        close(slave);
        while (read(master, bytes, sizeof bytes) > 0)
            continue;
        _exit(EXIT_SUCCESS);
    }
    report = fdopen(dup(STDOUT_FILENO), "w");
    dup2(slave, STDIN_FILENO);
    dup2(slave, STDOUT_FILENO);
    setenv("TERM", "xterm-256color", 1);
    setenv("LC_ALL", "C.UTF-8", 1);
    unsetenv("NO_COLOR");
    Canvas abilities = {0};
    Error error;
    if (!terminal_find(false, &error) || !terminal_open(true, &abilities, &error))
        give_up(error.message);
}

int main(int argc, char **argv)
{
    const int gpus = argc > 1 ? (int)strtol(argv[1], NULL, 10) : 8000;
    open_terminal();
    time_all(gpus, (Point){80, 24});
    time_all(gpus, (Point){200, 50});
    terminal_close();
    return fclose(report) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
