/* Services, groups, static nodes, jobs, failures and whole nodes in the interface, key by key. */
#include <string.h>

#include "core/edit/whatif.h"
#include "tests/unit/driver.h"
#include "tui/board/cursor.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/proposal.h"

enum { EAST = 0, WEST = 3, FIXED = 6, BATCH = 8 }; /* first GPUs */

static int open_fleet(void **state)
{
    static App app;
    driver_open_cluster(&app, driver_fleet());
    driver_finish(&app);
    *state = &app;
    return 0;
}

static int close_fleet(void **state)
{
    app_free(*state);
    return 0;
}

static int find(const App *app, const char *name)
{
    const int workload = cluster_find_workload(app->board.shown.cluster, name);
    assert_int_not_equal(workload, NO_WORKLOAD);
    return workload;
}

static Slot slot_of(const App *app, const char *name)
{
    return app->board.shown.at[find(app, name)];
}

static const Workload *workload_of(const App *app, const char *name)
{
    return &app->board.shown.cluster->workloads[find(app, name)];
}

static void drag(App *app, const char *name, int gpu, int start)
{
    cursor_to_workload(&app->board, find(app, name));
    driver_play(app, " ");
    assert_true(board_dragging(&app->board));
    cursor_to_slot(&app->board, slot_at(gpu, start));
    driver_play(app, " ");
}

/* Types into the field of that label. */
static void fill(App *app, const char *label, const char *keys)
{
    const InputForm *form = &app->dialog->form;
    for (int tries = 0; strcmp(form->fields[form->focus].label, label) != 0; tries++) {
        assert_true(tries < FORM_MAX_FIELDS);
        driver_press(app, PRESS_DOWN);
    }
    driver_play(app, keys);
}

static int steps_of(const App *app, StepAction action)
{
    const ShownPlan shown = proposal_shown_plan(&app->editor);
    if (!shown.plan)
        fail_msg("there is no plan: %s", shown.failure ? shown.failure : "none is wanted");
    int count = 0;
    for (int s = 0; shown.plan && s < shown.plan->schedule.count; s++)
        count += shown.plan->schedule.steps[s].action == action;
    return count;
}

static void a_refused_drag_names_its_rule(void **state)
{
    App *app = *state;
    drag(app, "chat-1", WEST + 2, 4);
    driver_expect(app, "Refused: max_per_node");
    driver_play(app, "\033");
    drag(app, "chat-1", BATCH, 2);
    driver_expect(app, "Refused: only_on");
    driver_play(app, "\033");
    drag(app, "chat-1", FIXED, 2);
    driver_expect(app, "no idle 2g.20gb");
    driver_play(app, "N ");
    assert_true(slot_equal(slot_of(app, "chat-1"), slot_at(FIXED, 0)));
    driver_play(app, "/train\r ");
    driver_expect(app, "train is a job");
    driver_play(app, "/lone\r ");
    driver_expect(app, "max_surge");
    assert_false(board_dragging(&app->board));
}

static void a_group_moves_and_scales_as_one(void **state)
{
    App *app = *state;
    drag(app, "left", WEST + 2, 4);
    assert_int_equal(app->board.shown.cluster->gpus[slot_of(app, "right").gpu].node, 1);
    assert_int_equal(steps_of(app, ACTION_MOVE), 2);
    drag(app, "left", EAST + 1, 4);
    assert_false(document_rearranged(&app->editor.document));
    driver_play(app, "+");
    assert_int_equal(workload_of(app, "pair-1.0")->group, workload_of(app, "pair-1.1")->group);
    assert_int_not_equal(workload_of(app, "pair-1.0")->group, workload_of(app, "left")->group);
    assert_int_equal(workload_of(app, "pair-1.1")->need, workload_of(app, "right")->need);
    driver_play(app, "-");
    assert_int_equal(app->board.shown.pending_count, 2);
}

static void no_name_makes_a_replica(void **state)
{
    App *app = *state;
    driver_play(app, "/llama-2\r-");
    driver_expect(app, "llama-2 has no service");
    driver_play(app, "\r");
    assert_false(workload_of(app, "llama-3")->retire);
    assert_int_equal(workload_of(app, "llama-3")->service, NO_SERVICE);
    driver_play(app, "u-\t \r");
    assert_true(workload_of(app, "llama-3")->retire);
    driver_play(app, "+");
    assert_int_equal(replicas_count(app->board.shown.cluster, find(app, "llama-1")), 2);
}

static void limits_are_edited_and_inspected(void **state)
{
    App *app = *state;
    driver_play(app, "/chat-1\rV");
    fill(app, "max_per_zone", "0\r");
    driver_expect(app, "max_per_zone must");
    driver_play(app, "\1772");
    fill(app, "only_on", "z1, wset\r");
    driver_expect(app, "did you mean 'west'");
    driver_play(app, "\025z1, west\r");
    events_resize(app, 80, 40);
    driver_play(app, "I");
    static const char *const lines[] = {"chat, 2 replicas", "max_per_zone 2", "z1 and west",
                                        "priority 10",      "serving",        "9.5",
                                        "none: live"};
    for (int i = 0; i < COUNT_OF(lines); i++)
        driver_expect(app, lines[i]);
}

static void a_removal_and_a_resize_are_drawn_and_have_steps(void **state)
{
    App *app = *state;
    driver_expect(app, "✗remove");
    driver_expect(app, "→2g.20");
    driver_play(app, "/chat-2\rx");
    assert_int_equal(steps_of(app, ACTION_REMOVE), 2);
    driver_play(app, "x");
    drag(app, "grows", WEST, 0);
    driver_play(app, "2");
    driver_expect(app, "west/0 at 0 as 2g.20gb");

    Error error;
    Document back = {0};
    assert_true(recovery_keep(&app->editor.recovery, &app->editor.document, &error));
    assert_true(recovery_read(&app->editor.recovery, &back, &error));
    assert_true(cluster_equal(back.running, app->editor.document.running));
    assert_true(cluster_equal(document_cluster(&back), document_cluster(&app->editor.document)));
    document_close(&back);
    recovery_discard(&app->editor.recovery);
    driver_play(app, "uuu");
    assert_false(app->editor.document.modified);
}

static void an_emptied_static_node_gets_another_layout(void **state)
{
    App *app = *state;
    app->canvas.ascii = true;
    app->canvas.colour = false;
    driver_play(app, "/tenant\rY");
    driver_expect(app, "(idle ");
    driver_expect(app, "still has tenant");
    drag(app, "tenant", WEST + 2, 4);
    driver_play(app, "/fixed\rY3x3g.40gb\r");
    driver_expect(app, "do not fit together");
    driver_play(app, "\0253g.40gb 2x2g.20gb\r");
    drag(app, "tenant", FIXED + 1, 4);
    assert_int_equal(steps_of(app, ACTION_REPARTITION), 1);
    driver_play(app, "2");
    driver_expect(app, "repartition fixed");
    while (!driver_shows(app, "down: fixed")) {
        const int frame = app->plan.frame;
        driver_play(app, "l");
        assert_int_equal(app->plan.frame, frame + 1);
    }
    driver_expect(app, "down: fixed");
}

static void the_board_steps_to_the_end_of_each_job(void **state)
{
    App *app = *state;
    driver_play(app, "/train\r");
    driver_expect(app, "◔1h30m");
    driver_play(app, "J");
    driver_expect(app, "In 20m");
    driver_expect(app, "◔1h10m");
    driver_play(app, "J");
    driver_expect(app, "Empty: batch");
    driver_play(app, "J");
    assert_int_equal(app_mode(app), MODE_BOARD);
    assert_false(app->editor.document.modified);
    driver_play(app, "J\r");
    assert_int_equal(steps_of(app, ACTION_WAIT), 1);
}

static void a_drain_that_a_job_holds_up_gets_a_remedy(void **state)
{
    App *app = *state;
    driver_play(app, "Ztraining\riv");
    driver_expect(app, "--wait 1h30m");
    driver_play(app, "\033\033R\r");
    fill(app, "Wait for jobs", "2h\r");
    assert_int_equal(steps_of(app, ACTION_WAIT), 2);
    driver_play(app, "\r/batch\rK");
    assert_false(gpu_closed(&app->board.shown.cluster->gpus[BATCH]));
}

static void a_recovery_is_a_proposal_that_changes_nothing_until_accepted(void **state)
{
    App *app = *state;
    driver_play(app, "5");
    driver_expect(app, "If one node fails");
    const Area worst = app->survive.survival->failures[0].area;
    const int gpu = area_next_gpu(app->board.shown.cluster, worst, NO_GPU);
    driver_play(app, "\r");
    assert_int_equal(app_mode(app), MODE_PROPOSAL);
    assert_true(app->board.shown.cluster->gpus[gpu].cordoned);
    driver_play(app, "\033");
    assert_false(app->editor.document.modified);
    driver_play(app, "/train\rFz\r");
    assert_true(app->board.shown.cluster->gpus[EAST].cordoned);
    assert_true(steps_of(app, ACTION_PLACE) > 0);
    driver_play(app, "u");
    assert_false(app->editor.document.modified);
}

static void trying_every_failure_can_be_cancelled_and_begun_again(void **state)
{
    App *app = *state;
    driver_type(app, "5");
    driver_expect(app, "Trying each failure");
    driver_type(app, "\033");
    assert_int_equal(app->worker.task.kind, TASK_NONE);
    assert_null(app->survive.survival);
    driver_play(app, "5\t");
    driver_expect(app, "If one zone fails");
    assert_int_equal(app->survive.survival->count, 2);
}

static void a_proposal_warns_of_a_service_left_on_one_node(void **state)
{
    App *app = *state;
    driver_play(app, "/chat-1\rV");
    fill(app, "max_per_node", "2\r");
    driver_play(app, "/fixed\rD/west\rDi");
    driver_expect(app, "of chat");
    assert_non_null(strstr(text_string(&app->editor.notes.warnings), "east"));
}

static void an_unclear_model_is_asked_about(void **state)
{
    App *app = *state;
    driver_play(app, "AH100\r");
    driver_expect(app, "which is it");
    fill(app, "Which card", " ");
    const char *card = form_string(&app->dialog->form, app->dialog->form.focus);
    fill(app, "Zone", "west\r");
    driver_expect(app, "'west' is taken");
    driver_play(app, "\025z3");
    fill(app, "Manager", "slu\r");
    const Cluster *cluster = app->board.shown.cluster;
    assert_string_equal(cluster_model(cluster, BATCH + 1)->name, card);
    assert_string_equal(registry_label_name(cluster->registry, cluster->nodes[4].zone), "z3");
    assert_true(cluster_gpu_is_static(cluster, BATCH + 1));
}

static void a_workload_is_sized_for_vllm_or_as_a_tuning_job(void **state)
{
    App *app = *state;
    driver_play(app, "aserved\tl");
    fill(app, "Engine or tuning", " \r");
    assert_true(cluster_need(app->board.shown.cluster, find(app, "served"))->llm.vllm.used);
    assert_false(workload_of(app, "served")->job);
    driver_play(app, "aadapt\tl");
    fill(app, "Engine or tuning", "tt");
    fill(app, "Ends in", "soon\r");
    assert_non_null(app->dialog);
    driver_play(app, "\0252h\r");
    assert_int_equal(cluster_need(app->board.shown.cluster, find(app, "adapt"))->llm.tune,
                     TUNE_LORA);
    assert_true(workload_of(app, "adapt")->job && workload_of(app, "adapt")->ends_in == 7200);
}

static void bought_nodes_appear_on_the_board(void **state)
{
    App *app = *state;
    driver_play(app, "abig\t\t7");
    fill(app, "Replicas", "6\rRi");
    fill(app, "Nodes to buy", "A100-80GB:8:30\r");
    events_resize(app, 100, 80);
    driver_expect(app, "new-1 A100-80GB bought");
    driver_play(app, "\r");
    assert_int_equal(app->board.shown.cluster->node_count, 5);
    assert_int_equal(app->board.shown.pending_count, 0);
    driver_play(app, "u");
    assert_int_equal(app->board.shown.cluster->node_count, 4);
}

static void the_limits_of_roll_show_and_hold_only_for_it(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, UPGRADE_EXAMPLE);
    driver_play(&app, "R\r");
    assert_false(driver_shows(&app, "Max nodes down"));
    driver_play(&app, "\033M");
    fill(&app, "Nodes to maintain", "east");
    fill(&app, "Max nodes down", "2");
    fill(&app, "Window", "20m\r");
    assert_int_equal(steps_of(&app, ACTION_MAINTAIN), 3);
    driver_play(&app, "\r2");
    driver_expect(&app, "Window 1 of 2");
    driver_play(&app, "c");
    assert_false(driver_shows(&app, "No plan"));
    app_free(&app);
}

#define ON_FLEET(test) cmocka_unit_test_setup_teardown(test, open_fleet, close_fleet)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_FLEET(a_refused_drag_names_its_rule),
        ON_FLEET(a_group_moves_and_scales_as_one),
        ON_FLEET(no_name_makes_a_replica),
        ON_FLEET(limits_are_edited_and_inspected),
        ON_FLEET(a_removal_and_a_resize_are_drawn_and_have_steps),
        ON_FLEET(an_emptied_static_node_gets_another_layout),
        ON_FLEET(the_board_steps_to_the_end_of_each_job),
        ON_FLEET(a_drain_that_a_job_holds_up_gets_a_remedy),
        ON_FLEET(a_recovery_is_a_proposal_that_changes_nothing_until_accepted),
        ON_FLEET(trying_every_failure_can_be_cancelled_and_begun_again),
        ON_FLEET(a_proposal_warns_of_a_service_left_on_one_node),
        ON_FLEET(an_unclear_model_is_asked_about),
        ON_FLEET(a_workload_is_sized_for_vllm_or_as_a_tuning_job),
        ON_FLEET(bought_nodes_appear_on_the_board),
        cmocka_unit_test(the_limits_of_roll_show_and_hold_only_for_it),
    };
    return cmocka_run_group_tests(tests, driver_enter, driver_leave);
}
