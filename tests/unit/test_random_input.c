/* Random keys, mouse reports and resizes. `test_random_input FIRST LAST` tries other seeds. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "core/base/rng.h"
#include "core/edit/running.h"
#include "core/io/scenario/read.h"
#include "core/io/scenario/write.h"
#include "core/problem/replay.h"
#include "tests/unit/driver.h"
#include "tui/app/actions.h"
#include "tui/editor/proposal.h"
#include "tui/widget/dialog.h"

enum { EVENTS = 10000, EVENTS_TO_AN_UNDO = 500, MOST_GPUS = 200, MOST_WORKLOADS = 2000 };

typedef struct {
    App app;
    Rng rng;
    Cluster *(*make)(void);
    Cluster *start; /* of the open document */
    long checked;   /* its revision */
    int undone;
    int plans;    /* with steps, and replayed; one that stays on the screen counts once */
    bool on_plan; /* the last check replayed one */
    unsigned modes_seen;
} Run;

static int first_seed = 1;
static int last_seed = 1;

static pid_t test_process;
static long long milliseconds = 1000;

/* Replaces the C library's clock, so that a seed gives the same run on any machine. The test moves
 * it in pass_time. In a solver's process each reading moves it, so time limits still end a search.
 */
int clock_gettime(clockid_t clock_id, struct timespec *tp)
{
    enum { MILLISECONDS_PER_READING = 5 };
    (void)clock_id;
    if (getpid() != test_process)
        milliseconds += MILLISECONDS_PER_READING;
    *tp = (struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000};
    return 0;
}

static bool one_in(Run *run, int odds)
{
    return rng_below(&run->rng, odds) == 0;
}

static int key_of_an_action(Run *run)
{
    int count = 0;
    while (actions[count].summary)
        count++;
    const unsigned modes = one_in(run, 8) ? ~0U : app_mode(&run->app);
    for (;;) {
        const Action *action = &actions[rng_below(&run->rng, count)];
        const int key = action->keys[rng_below(&run->rng, ACTION_MAX_KEYS)];
        if (key && action->modes & modes)
            return key;
    }
}

static int random_key(Run *run)
{
    static const int odd[] = {U'模', U'é', 0x301, 0x202E, 0x9B, U'😀', PRESS_BACKSPACE};
    static const int steering[] = {PRESS_ENTER, PRESS_ENTER, PRESS_ESCAPE, PRESS_TAB,  ' ',
                                   PRESS_DOWN,  PRESS_DOWN,  PRESS_RIGHT,  PRESS_RIGHT};
    const int kind = rng_below(&run->rng, 20);
    if (kind == 0)
        return odd[rng_below(&run->rng, COUNT_OF(odd))];
    if (kind == 1)
        return 1 + rng_below(&run->rng, 127);
    if (kind == 2)
        return PRESS_UP + rng_below(&run->rng, PRESS_F2 - PRESS_UP + 1);
    if (kind < 5 && run->app.dialog)
        return '0' + rng_below(&run->rng, 10);
    if (kind < (run->app.dialog ? 16 : 7))
        return steering[rng_below(&run->rng, COUNT_OF(steering))];
    return key_of_an_action(run);
}

/* Mostly on something that was drawn for the mouse; sometimes off the screen. */
static void send_mouse(Run *run, MouseAction action)
{
    const Canvas *canvas = &run->app.canvas;
    Rect area = {0, 0, canvas->width + 2, canvas->height + 2};
    if (one_in(run, 30))
        area = (Rect){0, 0, MOUSE_MAX_COORDINATE, MOUSE_MAX_COORDINATE};
    else if (canvas->hotspot_count && !one_in(run, 4))
        area = canvas->hotspots[rng_below(&run->rng, canvas->hotspot_count)].visible;
    const int x = max_int(0, area.x + rng_below(&run->rng, max_int(1, area.width)));
    const int y = max_int(0, area.y + rng_below(&run->rng, max_int(1, area.height)));
    events_handle(&run->app, &(Event){.kind = EVENT_MOUSE, .mouse = {action, x, y}});
}

static void send_resize(Run *run)
{
    const bool tiny = one_in(run, 5);
    const int width = tiny ? 1 + rng_below(&run->rng, 64) : 60 + rng_below(&run->rng, 200);
    const int height = tiny ? 1 + rng_below(&run->rng, 20) : 16 + rng_below(&run->rng, 50);
    run->app.canvas.ascii = one_in(run, 4);
    run->app.canvas.colour = !one_in(run, 4);
    events_resize(&run->app, width, height);
}

static void send_event(Run *run)
{
    const int kind = rng_below(&run->rng, 100);
    if (kind < (run->app.canvas.width < 60 || run->app.canvas.height < 16 ? 30 : 3))
        send_resize(run);
    else if (kind < 70 && run->app.board.drag.state != DRAG_NONE &&
             run->app.board.drag.state != DRAG_BY_KEYS)
        send_mouse(run, one_in(run, 2) ? MOUSE_DRAG : MOUSE_RELEASE);
    else if (kind < 20)
        send_mouse(run, MOUSE_PRESS);
    else if (kind < 30)
        send_mouse(run, (MouseAction)rng_below(&run->rng, MOUSE_WHEEL_DOWN + 1));
    else
        driver_press(&run->app, random_key(run));
}

static void pass_time(Run *run)
{
    driver_finish(&run->app);
    milliseconds += 1000;
    events_tick(&run->app);
}

/* No file outside the temporary directory is ever named, and nothing grows slow. */
static void keep_in_bounds(App *app, Cluster *(*make)(void))
{
    for (int f = 0; app->dialog && f < app->dialog->form.count; f++) {
        Field *field = &app->dialog->form.fields[f];
        if (field->kind == FIELD_PATH && strchr(text_string(&field->line.text), '/'))
            line_offer(&field->line, "");
    }
    app->request = REQUEST_NONE;
    app->editor.options.limits.time_limit = 10;
    const Cluster *cluster = document_cluster(&app->editor.document);
    if (cluster->gpu_count > MOST_GPUS || cluster->workload_count > MOST_WORKLOADS) {
        dialog_free(app->dialog);
        app->dialog = NULL;
        driver_load(app, make(), "everything.yaml");
    }
}

/* The reader refuses whatever breaks a rule of MIG, and any name that is there twice. */
static void expect_legal(const Cluster *cluster)
{
    Text yaml = {0};
    Error error;
    scenario_write(cluster, &yaml);
    Cluster *read = scenario_parse("saved", text_string(&yaml), yaml.length, &error);
    if (!read)
        fail_msg("%s\n%s", error.message, text_string(&yaml));
    Cluster *present = cluster_copy(cluster);
    running_forget_gone(present);
    if (!cluster_equal(present, read))
        fail_msg("this reads back as another cluster:\n%s", text_string(&yaml));
    cluster_free(present);
    cluster_free(read);
    text_free(&yaml);
}

static void expect_steps_lead_to_the_board(Run *run)
{
    const App *app = &run->app;
    const ShownPlan shown = proposal_shown_plan(&app->editor);
    const bool on_plan = shown.plan && shown.plan->schedule.count && !app->board.attempt;
    run->plans += on_plan && !run->on_plan;
    run->on_plan = on_plan;
    if (!shown.plan || app->board.attempt)
        return;
    Error error;
    Slot *end = replay_all(shown.cluster, &shown.plan->schedule, &error);
    if (!end)
        fail_msg("%s", error.message);
    for (int w = 0; end && w < shown.cluster->workload_count; w++)
        assert_true(slot_equal(end[w], app->board.shown.at[w]) ||
                    (shown.cluster->workloads[w].retire && slot_gone(end[w])));
    Board last = schedule_final_board(&shown.plan->schedule, shown.cluster, end);
    for (int g = 0; g < shown.cluster->gpu_count; g++) {
        if (cluster_gpu_is_static(shown.cluster, g))
            assert_memory_equal(&last.gpus[g].layout, &app->board.shown.board.gpus[g].layout,
                                sizeof(GpuLayout));
    }
    board_free(&last);
    free(end);
}

static void check(Run *run)
{
    const App *app = &run->app;
    const Cluster *first = app->editor.document.versions[0].cluster;
    /* Another file or example has been opened. */
    if (!run->start || first->registry != run->start->registry) {
        cluster_free(run->start);
        run->start = cluster_copy(first);
    }
    if (run->checked != app->editor.document.revision) {
        expect_legal(document_cluster(&app->editor.document));
        expect_legal(app->editor.document.running);
        if (app->editor.document.revision % 3 == 0)
            driver_check_saving(app);
        run->checked = app->editor.document.revision;
    }
    if (app->board.attempt)
        expect_legal(app->course.attempt.cluster);
    expect_steps_lead_to_the_board(run);
    driver_check_canvas(&app->canvas);
    run->modes_seen |= app_mode(app);
}

/* Esc leads back to the board from anywhere. There u restores the start, and U all the changes. */
static void undo_everything(Run *run)
{
    App *app = &run->app;
    events_resize(app, 80, 24);
    for (int i = 0; i < 8; i++)
        driver_press(app, PRESS_ESCAPE);
    assert_int_equal(app_mode(app), MODE_BOARD);
    assert_null(app->dialog);

    Cluster *end = cluster_copy(document_cluster(&app->editor.document));
    const int changes = app->editor.document.current;
    for (int i = 0; i < changes; i++)
        driver_press(app, 'u');
    assert_true(cluster_equal(document_cluster(&app->editor.document), run->start));
    assert_true(cluster_equal(app->editor.document.running, run->start));
    for (int i = 0; i < changes; i++)
        driver_press(app, 'U');
    assert_true(cluster_equal(document_cluster(&app->editor.document), end));
    cluster_free(end);
    run->undone += changes;
    /* Random keys soon open an example, or remove what is special about this cluster. */
    if (one_in(run, 2))
        driver_load(app, run->make(), "everything.yaml");
}

static void run_seed(Run *run)
{
    driver_open_cluster(&run->app, run->make());
    for (int i = 1; i <= EVENTS; i++) {
        keep_in_bounds(&run->app, run->make);
        check(run);
        if (i % EVENTS_TO_AN_UNDO == 0)
            undo_everything(run);
        send_event(run);
        if (one_in(run, 4))
            pass_time(run);
    }
    check(run);
    undo_everything(run);
    cluster_free(run->start);
    app_free(&run->app);
}

static void run_seeds(Cluster *(*make)(void), unsigned more_modes)
{
    const unsigned planning = MODE_BOARD | MODE_DRAGGING | MODE_RUNNING | MODE_PROPOSAL |
                              MODE_PLAN | MODE_COMPARE | MODE_TRADEOFF | MODE_SURVIVE | more_modes;
    for (int seed = first_seed; seed <= last_seed; seed++) {
        print_message("seed %d\n", seed);
        Run run = {.rng = {(uint64_t)seed}, .make = make};
        run_seed(&run);
        print_message("%d changes undone, %d plans replayed, modes %#x\n", run.undone, run.plans,
                      run.modes_seen);
        assert_true(run.plans >= 20);
        assert_true(run.undone >= 20);
        assert_int_equal(run.modes_seen & planning, planning);
    }
}

static void random_input_leaves_a_legal_cluster_that_can_be_undone(void **state)
{
    (void)state;
    run_seeds(driver_cluster, 0);
}

static void it_does_so_with_services_static_nodes_and_jobs(void **state)
{
    (void)state;
    run_seeds(driver_fleet, MODE_LATER);
}

int main(int argc, char **argv)
{
    test_process = getpid();
    if (argc == 3) {
        first_seed = (int)strtol(argv[1], NULL, 10);
        last_seed = (int)strtol(argv[2], NULL, 10);
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_input_leaves_a_legal_cluster_that_can_be_undone),
        cmocka_unit_test(it_does_so_with_services_static_nodes_and_jobs),
    };
    return cmocka_run_group_tests(tests, driver_enter, driver_leave);
}
