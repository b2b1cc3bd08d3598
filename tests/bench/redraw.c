/* Times the interface from an event to the finished frame, written through curses to a
 * pseudo-terminal. `redraw [GPUS [KIND]]`; the default is 8,000, and every kind of event. */
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "core/base/sort.h"
#include "core/generate/generate.h"
#include "tui/app/events.h"
#include "tui/board/cursor.h"
#include "tui/solver/child.h"
#include "tui/term/terminal.h"

enum { ROUNDS = 100, PLANS = 3, MOST_SAMPLES = 8 * ROUNDS };

typedef struct {
    App app;
    int round;
    bool timing;
    double samples[MOST_SAMPLES];
    double
        worked[MOST_SAMPLES]; /* the processor time in each, which other programs do not add to */
    int count;
} Bench;

static FILE *report;

static _Noreturn void give_up(const char *why)
{
    terminal_restore();
    fprintf(stderr, "redraw: %s\n", why);
    exit(EXIT_FAILURE);
}

typedef struct {
    double now;
    double worked;
} Moment;

static Moment moment(void)
{
    struct timespec worked;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &worked);
    return (Moment){clock_now(), (double)worked.tv_sec + (double)worked.tv_nsec / 1e9};
}

static void finish_frame(Bench *bench, Moment began)
{
    terminal_show(&bench->app.canvas);
    if (!bench->timing || bench->count == MOST_SAMPLES)
        return;
    const Moment ended = moment();
    bench->worked[bench->count] = 1000 * (ended.worked - began.worked);
    bench->samples[bench->count++] = 1000 * (ended.now - began.now);
}

static void send_event(Bench *bench, Event event)
{
    const Moment began = moment();
    events_handle(&bench->app, &event);
    finish_frame(bench, began);
}

static void tick(Bench *bench)
{
    const Moment began = moment();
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
    while (slot_pending(cluster->at[workload]) ||
           board_may_move(cluster, workload).kind != REFUSAL_NONE ||
           cluster_service(cluster, workload)->max_surge == 0)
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

/* In turn by service, namespace, zone and pool. */
static void filter_by_name(Bench *bench)
{
    type(bench, "f");
    for (int i = 0; i < 2 + bench->round % 4; i++)
        timed_key(bench, PRESS_DOWN);
    timed(bench, "e1\033");
}

static void replicas(Bench *bench)
{
    select_workload(bench);
    timed(bench, "*j*");
}

static void colours(Bench *bench)
{
    timed(bench, "y");
    page(bench);
    timed(bench, "y");
}

static void fold(Bench *bench)
{
    timed(bench, "_j");
    page(bench);
    timed(bench, "_");
}

/* The pin is an edit, after which the table is worked out again. */
static void services(Bench *bench)
{
    select_workload(bench);
    type(bench, "p");
    timed(bench, "6j/e\033\r");
    type(bench, "\033u");
}

static void scale(Bench *bench)
{
    select_workload(bench);
    timed(bench, "+");
    type(bench, "u");
}

static void rename_pod(Bench *bench)
{
    char name[64];
    snprintf(name, sizeof name, "search-prod/renamed-6d5b87f9c4-x%dk4q", bench->round);
    select_workload(bench);
    timed(bench, "E");
    type(bench, name);
    timed(bench, "\r");
    if (cluster_find_workload(bench->app.board.shown.cluster, name) == NO_WORKLOAD)
        give_up("nothing was renamed");
    type(bench, "u");
}

static void drain(Bench *bench)
{
    select_workload(bench);
    timed(bench, "D");
    type(bench, "u");
}

static void pages(Bench *bench)
{
    select_workload(bench);
    timed(bench, "I\033H\033V\033B1");
}

/* From the solver's answer to the export of a plan that places all that is pending. */
static void whole_plan(Bench *bench)
{
    if (bench->round >= PLANS)
        return;
    type(bench, "i");
    while (app_mode(&bench->app) == MODE_RUNNING) {
        poll(&(struct pollfd){.fd = bench->app.worker.descriptor, .events = POLLIN}, 1, 100);
        bench->timing = true;
        tick(bench);
    }
    if (!board_proposing(&bench->app.board))
        give_up("nothing was proposed");
    timed(bench, "n2jlv\03361b\r\rBl1e\033u");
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
    {"move", move_about},
    {"services", services},
    {"scale", scale},
    {"rename", rename_pod},
    {"drain", drain},
    {"pages", pages},
    {"by name", filter_by_name},
    {"replicas", replicas},
    {"colours", colours},
    {"fold", fold},
    {"plan", whole_plan},
    {"page", page},
    {"lift", lift},
    {"carry", carry},
    {"drag", drag},
    {"hint", hint},
    {"move to", move_to},
    {"drop", drop},
    {"undo", undo},
    {"steps", order_steps},
    {"search", search},
    {"filter", filter},
    {"overview", overview},
    {"sort", sort},
    {"run", start_run},
    {"fork", fork_solver},
    {"cancel", cancel_run},
};

/* Gives it a cloud's names of nodes, and Deployments' names of pods. */
static void name_as_in_a_cloud(Cluster *cluster)
{
    static const char *const spaces[] = {"search-prod", "assistant", "media", "research-eval1"};
    static const char *const apps[] = {"text-embeddings-inference", "chat", "reranker", "whisper",
                                       "guard"};
    static const char letters[] = "bcdfghjklmnpqrstvwxz2456789";
    char name[128];
    for (int n = 0; n < cluster->node_count; n++) {
        snprintf(name, sizeof name, "ip-10-0-%d-%d.eu-central-1.compute.internal", n / 64,
                 n % 64 * 4);
        cluster->nodes[n].name = registry_string(cluster->registry, name);
    }
    for (int s = 0; s < cluster->service_count; s++) {
        snprintf(name, sizeof name, "%s/%s-v%d", spaces[s % COUNT_OF(spaces)],
                 apps[s % COUNT_OF(apps)], s);
        cluster->services[s].name = registry_string(cluster->registry, name);
    }
    for (int w = 0; w < cluster->workload_count; w++) {
        char last[6] = "";
        for (long long i = 0, number = w * 1000003LL; i < 5; i++, number /= COUNT_OF(letters) - 1)
            last[i] = letters[number % (COUNT_OF(letters) - 1)];
        snprintf(name, sizeof name, "%s-6d5b87f9c4-%s", cluster_service(cluster, w)->name, last);
        cluster->workloads[w].name = registry_string(cluster->registry, name);
    }
}

static void time_all(int gpus, const char *only, Point size)
{
    static Bench bench;
    Error error;
    Recipe recipe = generate_recipe(gpus, 1);
    recipe.kind = RECIPE_SERVICES;
    Cluster *cluster = generate_cluster(&recipe, &error);
    if (!cluster)
        give_up(error.message);
    name_as_in_a_cloud(cluster);
    fprintf(report, "\nFrom an event to its frame at %dx%d: %d GPUs, %d workloads, %d services\n",
            size.x, size.y, gpus, cluster->workload_count, cluster->service_count);
    fprintf(report, "%-10s %8s %10s %10s %14s\n", "", "events", "median ms", "worst ms",
            "worst CPU ms");
    app_init(&bench.app);
    bench.app.canvas.colour = true;
    editor_open(&bench.app.editor, cluster, "bench");
    events_resize(&bench.app, size.x, size.y);
    pause_after(&bench);
    for (int k = 0; k < COUNT_OF(kinds); k++) {
        if (only && strcmp(only, kinds[k].name) != 0)
            continue;
        bench.count = 0;
        for (bench.round = 0; bench.round < ROUNDS; bench.round++)
            kinds[k].play(&bench);
        sort_doubles(bench.samples, bench.count);
        sort_doubles(bench.worked, bench.count);
        fprintf(report, "%-10s %8d %10.1f %10.1f %14.1f\n", kinds[k].name, bench.count,
                bench.samples[bench.count / 2], bench.samples[bench.count - 1],
                bench.worked[bench.count - 1]);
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
    time_all(gpus, argc > 2 ? argv[2] : NULL, (Point){80, 24});
    time_all(gpus, argc > 2 ? argv[2] : NULL, (Point){200, 50});
    terminal_close();
    return fclose(report) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
