/* What goes on between keys: putting moves in order, and keeping a copy of unsaved work. */
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/generate/generate.h"
#include "core/io/disk/file.h"
#include "core/problem/replay.h"
#include "tests/unit/driver.h"
#include "tui/board/cursor.h"
#include "tui/editor/proposal.h"

static void expect_steps_to_the_board(const App *app)
{
    const ShownPlan shown = proposal_shown_plan(&app->editor);
    assert_non_null(shown.plan);
    Error error;
    Slot *end = replay_all(shown.cluster, &shown.plan->schedule, &error);
    assert_non_null(end);
    for (int w = 0; w < shown.cluster->workload_count; w++)
        assert_true(slot_equal(end[w], app->board.shown.at[w]));
    free(end);
}

static void a_large_cluster_forks_only_for_many_moves_and_only_in_a_pause(void **state)
{
    (void)state;
    App app;
    Error error;
    driver_open(&app);
    const Recipe recipe = generate_recipe(2000, 1);
    driver_load(&app, generate_cluster(&recipe, &error), "large");
    assert_true(app.board.shown.cluster->workload_count >= LARGE_CLUSTER);
    int running = 0;
    while (slot_pending(app.board.shown.at[running]))
        running++;
    cursor_to_workload(&app.board, running);

    driver_type(&app, " n ");
    assert_int_equal(app.worker.task.kind, TASK_BY_HAND);
    assert_int_equal(app.worker.child, 0);
    assert_false(worker_is_overdue(&app.worker));
    events_tick(&app);
    expect_steps_to_the_board(&app);

    driver_type(&app, "c");
    assert_true(worker_is_overdue(&app.worker));
    events_tick(&app);
    assert_false(worker_is_overdue(&app.worker));
    driver_finish(&app);
    driver_type(&app, "\r");
    assert_int_equal(app.worker.task.kind, TASK_BY_HAND);
    assert_int_equal(app.worker.child, 0);
    events_tick(&app);
    assert_true(app.worker.child > 0);
    driver_finish(&app);
    expect_steps_to_the_board(&app);
    app_free(&app);
}

/* A saved file, a named plan, and then a move. */
static void leave_unsaved_work(App *app)
{
    Error error;
    unlink("kept.yaml");
    driver_open(app);
    driver_type(app, "Skept.yaml\rbtwo words\r n ");
    assert_true(document_rearranged(&app->editor.document));
    assert_true(recovery_keep(&app->editor.recovery, &app->editor.document, &error));
}

static void a_copy_holds_the_board_what_runs_the_plans_and_the_file(void **state)
{
    (void)state;
    App app;
    leave_unsaved_work(&app);
    recovery_abandon(&app.editor.recovery);

    RecoveryCopy found = {0};
    Document back = {0};
    Error error;
    assert_true(recovery_adopt(&found));
    assert_true(recovery_read(&found, &back, &error));
    assert_true(cluster_equal(document_cluster(&back), document_cluster(&app.editor.document)));
    assert_true(cluster_equal(back.running, app.editor.document.running));
    assert_int_equal(back.plan_count, 1);
    assert_string_equal(back.plans[0].saved.name, "two words");
    assert_true(cluster_equal(back.plans[0].saved.board, app.editor.document.running));
    assert_string_equal(back.title, "kept.yaml");
    assert_true(back.modified);
    assert_false(document_changed_on_disk(&back));
    assert_int_equal(truncate("kept.yaml", 1), 0);
    assert_true(document_changed_on_disk(&back));

    recovery_discard(&found);
    assert_false(recovery_adopt(&found));
    document_close(&back);
    app_free(&app);
}

static void a_copy_cut_short_anywhere_is_refused(void **state)
{
    (void)state;
    App app;
    leave_unsaved_work(&app);
    Text whole = {0};
    Error error;
    assert_true(file_read(app.editor.recovery.path, &whole, &error));
    for (size_t length = whole.length; length-- > 0;) {
        Document back = {0};
        assert_int_equal(truncate(app.editor.recovery.path, (off_t)length), 0);
        if (recovery_read(&app.editor.recovery, &back, &error))
            fail_msg("%zu of %zu bytes were taken for the work", length, whole.length);
        assert_int_equal(back.count, 0);
    }
    text_free(&whole);
    recovery_discard(&app.editor.recovery);
    app_free(&app);
}

enum { EXIT_OUT_OF_MEMORY = 3 };

static void leave(void)
{
    _exit(EXIT_OUT_OF_MEMORY);
}

/* The sanitizers' allocator cannot work under a limit, so with them memory only seems to run out.
 */
static _Noreturn void use_up_memory(void)
{
    static void *volatile blocks;
    const rlim_t limit = (rlim_t)128 << 20;
    const char *sanitized = getenv("SANITIZED");
    if (!sanitized || !*sanitized) {
        if (setrlimit(RLIMIT_AS, &(struct rlimit){limit, limit}) != 0)
            _exit(EXIT_FAILURE);
        for (void **block; (block = malloc(256)); blocks = block)
            *block = blocks;
    }
    alloc_exhausted();
}

static void running_out_of_memory_writes_the_copy(void **state)
{
    (void)state;
    App app;
    driver_open(&app);
    driver_play(&app, "x");
    const pid_t child = fork();
    if (child == 0) {
        recovery_on_exhaustion(&app.editor.recovery, &app.editor.document, leave);
        use_up_memory();
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFEXITED(status) && WEXITSTATUS(status) == EXIT_OUT_OF_MEMORY);

    RecoveryCopy found = {0};
    Document back = {0};
    Error error;
    assert_true(recovery_adopt(&found));
    assert_true(recovery_read(&found, &back, &error));
    assert_true(cluster_equal(document_cluster(&back), document_cluster(&app.editor.document)));
    recovery_discard(&found);
    document_close(&back);
    app_free(&app);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_large_cluster_forks_only_for_many_moves_and_only_in_a_pause),
        cmocka_unit_test(a_copy_holds_the_board_what_runs_the_plans_and_the_file),
        cmocka_unit_test(a_copy_cut_short_anywhere_is_refused),
        cmocka_unit_test(running_out_of_memory_writes_the_copy),
    };
    return cmocka_run_group_tests(tests, driver_enter, driver_leave);
}
