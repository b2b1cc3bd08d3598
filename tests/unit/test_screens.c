/* What the views and dialogs show and do, key by key. */
#include "tests/unit/driver.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/proposal.h"
#include "tui/term/colours.h"

static void press(App *app, int key, int times)
{
    while (times--)
        driver_press(app, key);
}

static Slot slot_of(const App *app, const char *name)
{
    return app->board.shown.at[cluster_find_workload(app->board.shown.cluster, name)];
}

static void click(App *app, HotspotKind kind, int value)
{
    for (int i = 0; i < app->canvas.hotspot_count; i++) {
        const Hotspot hotspot = app->canvas.hotspots[i];
        if (hotspot.kind == kind && hotspot.value == value) {
            const MouseReport mouse = {
                .action = MOUSE_PRESS, .x = hotspot.rect.x, .y = hotspot.rect.y};
            events_handle(app, &(Event){.kind = EVENT_MOUSE, .mouse = mouse});
            return;
        }
    }
    fail_msg("there is no spot %d of kind %d", value, kind);
}

static void a_proposal_names_what_moves_at_any_width(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, NODE_EXAMPLE);
    driver_play(&app, "c");
    assert_int_equal(app.board.grid.kind, GRID_STACKS);
    driver_expect(&app, "*video");
    events_resize(&app, 130, 24);
    assert_int_equal(app.board.grid.kind, GRID_PAIRS);
    driver_expect(&app, "*video");
    app_free(&app);
}

static void the_board_counts_pending_workloads_and_not_their_slices(void **state)
{
    (void)state;
    App app;
    driver_open(&app);
    assert_int_equal(app.board.shown.metrics.pending_size, 7);
    events_resize(&app, 120, 24);
    driver_expect(&app, " 3                4 ");
    app_free(&app);
}

static void the_overview_takes_the_cells_that_it_has_room_for(void **state)
{
    (void)state;
    static const struct {
        int width, height, cells;
    } sizes[] = {{200, 50, 8}, {80, 24, 4}, {70, 16, 2}};
    App app;
    driver_open_example(&app, CLUSTER_EXAMPLE);
    driver_play(&app, "z");
    for (int i = 0; i < COUNT_OF(sizes); i++) {
        events_resize(&app, sizes[i].width, sizes[i].height);
        assert_int_equal(app.board.grid.slices, sizes[i].cells);
        driver_expect(&app, "node-10");
    }
    app_free(&app);
}

static void the_palette_runs_the_command_that_was_named_from_any_view(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, MAINTENANCE_EXAMPLE);
    driver_play(&app, "2:drain\r");
    assert_int_equal(app_mode(&app), MODE_BOARD);
    assert_true(app.board.shown.cluster->gpus[0].drained);
    app_free(&app);
}

static void a_drain_owns_up_to_a_gpu_with_mig_off(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, MIXED_EXAMPLE);
    driver_play(&app, "Di");
    assert_true(board_proposing(&app.board));
    driver_expect(&app, "with MIG off, on hopper/2");
    app_free(&app);
}

static void limits_hold_and_show_in_every_view(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, NODE_EXAMPLE);
    driver_play(&app, "R\r");
    click(&app, HOTSPOT_CHOICE, GOAL_RECONFIGURE);
    driver_play(&app, "\t\t1\r");
    assert_int_equal(app.editor.proposal.options.goal, GOAL_RECONFIGURE);
    assert_int_equal(app.editor.proposal.cost.moves, 1);
    driver_play(&app, "4");
    driver_expect(&app, "at most 1 move");
    driver_play(&app, "3");
    driver_expect(&app, "at most 1 move");
    app_free(&app);
}

static void what_a_window_leaves_behind_is_named(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, MAINTENANCE_EXAMPLE);
    driver_play(&app, "]DRi\t\t\t\t\t2m\rH");
    driver_expect(&app, "agent-1");
    driver_expect(&app, "but the plan keeps");
    app_free(&app);
}

static void a_method_or_a_point_can_be_accepted(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, NODE_EXAMPLE);
    driver_play(&app, "3ll\r\r");
    assert_int_equal(proposal_shown_plan(&app.editor).plan->options.method, METHOD_RULES);
    driver_play(&app, "u4k\r\r");
    assert_int_equal(app.board.shown.metrics.gpus_used, app.board.origin_metrics.gpus_used - 1);
    app_free(&app);
}

static void an_llm_is_sized_in_the_dialog(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, NODE_EXAMPLE);
    driver_play(&app, "allama\tl\t13B");
    driver_expect(&app, "26.0 GB");
    driver_play(&app, "\rt ");
    const int llama = cluster_find_workload(app.board.shown.cluster, "llama");
    assert_false(slot_pending(slot_of(&app, "llama")));
    assert_string_equal(
        cluster_profile_name(app.board.shown.cluster, llama, slot_of(&app, "llama")), "3g.40gb");
    app_free(&app);
}

static void a_path_is_completed_and_opened(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, MIXED_EXAMPLE);
    driver_play(&app, "szebra.yaml\r0\r");
    assert_int_equal(app.board.shown.cluster->gpu_count, 6);
    driver_press(&app, CONTROL('O'));
    driver_play(&app, "ze\t");
    driver_expect(&app, "--model");
    driver_play(&app, "\r");
    assert_string_equal(app.editor.document.path, "zebra.yaml");
    assert_int_equal(app.board.shown.cluster->gpu_count, 7);
    app_free(&app);
}

static void a_lesson_offers_the_next_pending_workload(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, NODE_EXAMPLE);
    driver_play(&app, "L\r   n  n ");
    driver_expect(&app, "★★★");
    app_free(&app);
}

static void show_me_plays_every_lesson_and_a_puzzle_with_all_in_view(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, NODE_EXAMPLE);
    driver_play(&app, "Lg\r");
    for (int entry = 0; entry <= app.course.lesson_count; entry++) {
        assert_int_equal(app.course.entry, entry);
        assert_false(driver_shows(&app, "Read it all"));
        assert_true(app.board.grid.height <= app.board.grid.area.height);
        press(&app, 's', app.course.attempt.lesson->solution.schedule.count);
        driver_expect(&app, "☆☆☆ That was the solver's answer");
        driver_play(&app, "\r");
    }
    app_free(&app);
}

static void a_one_slice_block_spends_no_letter_on_a_mark(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, MAINTENANCE_EXAMPLE);
    driver_expect(&app, "billing▌");
    driver_expect(&app, "◆10gb");
    driver_play(&app, "/billing\rEvision-9\r");
    driver_expect(&app, "vision-9");
    assert_false(driver_shows(&app, "…9"));
    driver_expect(&app, "▸◆10gb");
    app.canvas.ascii = true;
    events_resize(&app, 80, 24);
    driver_expect(&app, "guard-1]xxx");
    app_free(&app);
}

static void names_of_neighbours_never_run_together(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, COMPACTION_EXAMPLE);
    driver_play(&app, "/w4\rEgpu1-gi7\r/w5\rEgpu1-gi8\r");
    driver_expect(&app, "gpu…gi7▌gpu1-gi8·");
    driver_play(&app, "/gi7\rEabcdefgh\r");
    driver_expect(&app, "abcdef…▌gpu1-gi8·");
    app_free(&app);
}

static void in_eight_colours_only_what_changes_is_filled(void **state)
{
    (void)state;
    for (Paint paint = 0; paint < PAINT_COUNT; paint++) {
        const Look look = colours_look(style_of_paint(paint, PART_COMPUTE), 8);
        assert_int_equal(look.paper == COLOUR_DEFAULT, paint == PAINT_FADED);
    }
}

static void a_board_out_of_reach_says_what_to_do(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, NODE_EXAMPLE);
    driver_play(&app, "c\r/video\rd2");
    driver_expect(&app, "press T");
    driver_play(&app, "1Ti");
    assert_int_equal(app.editor.proposal.after.stranded_size, 0);
    assert_true(app.editor.proposal.cost.moves > 0);
    app_free(&app);
}

static void the_notes_on_a_dump_survive_a_crash_and_the_offer_after_it(void **state)
{
    (void)state;
    App app;
    Error error;
    driver_open(&app);
    text_add(&app.editor.document.notes, "an old note\n");
    driver_play(&app, "p");
    assert_true(recovery_keep(&app.editor.recovery, &app.editor.document, &error));
    app_free(&app);
    driver_open(&app);
    text_add(&app.editor.document.notes, "a new note\n");
    driver_show(&app, dialog_offer_recovery);
    driver_play(&app, "a");
    driver_expect(&app, "a new note");
    driver_show(&app, dialog_offer_recovery);
    driver_play(&app, "r=");
    driver_expect(&app, "an old note");
    recovery_discard(&app.editor.recovery);
    app_free(&app);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_proposal_names_what_moves_at_any_width),
        cmocka_unit_test(the_board_counts_pending_workloads_and_not_their_slices),
        cmocka_unit_test(the_overview_takes_the_cells_that_it_has_room_for),
        cmocka_unit_test(the_palette_runs_the_command_that_was_named_from_any_view),
        cmocka_unit_test(a_drain_owns_up_to_a_gpu_with_mig_off),
        cmocka_unit_test(limits_hold_and_show_in_every_view),
        cmocka_unit_test(what_a_window_leaves_behind_is_named),
        cmocka_unit_test(a_method_or_a_point_can_be_accepted),
        cmocka_unit_test(an_llm_is_sized_in_the_dialog),
        cmocka_unit_test(a_path_is_completed_and_opened),
        cmocka_unit_test(a_lesson_offers_the_next_pending_workload),
        cmocka_unit_test(show_me_plays_every_lesson_and_a_puzzle_with_all_in_view),
        cmocka_unit_test(a_one_slice_block_spends_no_letter_on_a_mark),
        cmocka_unit_test(names_of_neighbours_never_run_together),
        cmocka_unit_test(in_eight_colours_only_what_changes_is_filled),
        cmocka_unit_test(a_board_out_of_reach_says_what_to_do),
        cmocka_unit_test(the_notes_on_a_dump_survive_a_crash_and_the_offer_after_it),
    };
    return cmocka_run_group_tests(tests, driver_enter, driver_leave);
}
