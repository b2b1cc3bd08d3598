/* Finding one's way in a fleet: replicas, colours, filters, folding, services and the checkup. */
#include <string.h>

#include "core/io/scenario/read.h"
#include "tests/unit/driver.h"
#include "tui/board/cursor.h"
#include "tui/editor/proposal.h"
#include "tui/view/panels.h"

static const char NODES[] =
    "version: 1\nmodel: A100-80GB\nnodes:\n"
    "  - {name: ip-10-0-1-11.eu-west-1.compute.internal, gpus: 2, zone: z1, pool: serving}\n"
    "  - {name: ip-10-0-2-22.eu-west-1.compute.internal, gpus: 1, zone: z10, pool: batch}\n"
    "services: [{name: shop/chat, max_per_node: 1}, {name: shop/chat-mini}, {name: shop-dev/ocr}]\n"
    "workloads:\n";

#define ON(node, gpu) "gpu: ip-10-0-" node ".eu-west-1.compute.internal/" gpu

static const char RUNNING[] = "  - {name: shop/chat-0, service: shop/chat, profile: 2g.20gb, " ON(
    "1-11", "0") ", start: 0}\n"
                 "  - {name: shop/chat-1, service: shop/chat, profile: 2g.20gb, " ON(
                     "2-22",
                     "0") ", start: 0}\n"
                          "  - {name: shop/mini-0, service: shop/chat-mini, profile: 2g.20gb, " ON(
                              "1-11", "1") ", start: 0}\n"
                                           "  - {name: shop-dev/ocr-0, service: shop-dev/ocr, "
                                           "profile: 2g.20gb, " ON("2-22", "0") ", start: 2}\n";

static void open_with(App *app, const char *more)
{
    Text yaml = {0};
    Error error;
    text_addf(&yaml, "%s%s%s", NODES, RUNNING, more);
    Cluster *cluster = scenario_parse("fleet.yaml", yaml.bytes, yaml.length, &error);
    if (!cluster)
        fail_msg("%s", error.message);
    text_free(&yaml);
    driver_open_cluster(app, cluster);
    driver_finish(app);
}

static void replicas_are_marked_and_services_are_named_with_their_colour(void **state)
{
    (void)state;
    App app;
    open_with(&app, "");
    driver_expect(&app, "≡shop/chat-1");
    assert_false(driver_shows(&app, "≡shop/mini"));
    driver_expect(&app, "1 more replica");
    driver_play(&app, "*");
    driver_expect(&app, "2 of 3 GPUs: service 'shop/chat'");
    assert_int_equal(cursor_workload(&app.board), 0);
    driver_play(&app, "*");
    assert_int_equal(app.board.list.count, 3);
    assert_false(driver_shows(&app, "chat-mini"));
    assert_int_equal(workload_paint(&app.board, 2, NULL), workload_paint(&app.board, 3, NULL));
    driver_play(&app, "y");
    driver_expect(&app, "chat-mini");
    assert_int_not_equal(workload_paint(&app.board, 2, NULL), workload_paint(&app.board, 3, NULL));
    app_free(&app);
}

static void a_whole_name_filters_alone_and_a_part_by_its_words(void **state)
{
    (void)state;
    static const struct {
        const char *label;
        const char *typed;
        int gpus;
    } cases[] = {{"Node", "2-22", 1},      {"Node", "EU-WEST", 3},   {"Service", "shop/chat", 2},
                 {"Service", "chat", 3},   {"Service", "mini", 1},   {"Namespace", "dev", 1},
                 {"Namespace", "shop", 3}, {"Namespace", "chat", 0}, {"Zone", "z1", 2},
                 {"Zone", "z", 3},         {"Pool", " batch ", 1}};
    App app;
    open_with(&app, "");
    for (int i = 0; i < COUNT_OF(cases); i++) {
        driver_play(&app, "f");
        const InputForm *form = &app.dialog->form;
        for (int tries = 0; strcmp(form->fields[form->focus].label, cases[i].label) != 0; tries++) {
            assert_true(tries < FORM_MAX_FIELDS);
            driver_press(&app, PRESS_DOWN);
        }
        driver_type(&app, cases[i].typed);
        assert_int_equal(app.board.list.count, cases[i].gpus);
        driver_play(&app, "\033");
    }
    app_free(&app);
}

static void folded_nodes_take_a_line_each_and_sort_whole(void **state)
{
    (void)state;
    App app;
    open_with(&app, "");
    driver_play(&app, "_");
    driver_expect(&app, "25% full  2 workloads z1 serving");
    driver_expect(&app, "50% full  2 workloads z10 batch");
    assert_int_equal(app.board.grid.height, 2);
    driver_play(&app, ">>");
    assert_int_equal(app.board.grid.height, 2);
    assert_int_equal(app.board.list.gpus[0], 2);
    driver_play(&app, "\r");
    assert_false(app.board.overview || app.board.list.folded);
    app_free(&app);
}

static void the_table_leads_with_trouble_and_follows_the_proposal(void **state)
{
    (void)state;
    App app;
    open_with(&app, "  - {name: shop-dev/ocr-1, service: shop-dev/ocr, profile: 1g.10gb}\n");
    driver_play(&app, "6");
    assert_int_equal(services_view_selected(&app.services), 2);
    driver_expect(&app, "1 pending");
    driver_expect(&app, "1/node");
    driver_play(&app, "1i6");
    driver_expect(&app, "1→0");
    driver_play(&app, "/mini\r");
    driver_expect(&app, "1 of 3 have 'mini'");
    driver_play(&app, "\r");
    assert_int_equal(cursor_workload(&app.board), 2);
    app_free(&app);
}

static void the_first_screen_says_what_is_wrong_and_what_helps(void **state)
{
    (void)state;
    static const struct {
        const char *more;
        const char *words;
        int moves; /* of the run that it offers, or -1 */
    } cases[] = {
        {"  - {name: a/one, profile: 1g.10gb}\n", "1 pod pending; it fits without a move.", 0},
        {"  - {name: a/big, profile: 7g.80gb}\n  - {name: shop/chat-2, service: shop/chat, "
         "profile: 1g.10gb}\n",
         "2 pods pending; 1 fits after 1 move.", 1},
        {"  - {name: shop/chat-2, service: shop/chat, profile: 1g.10gb}\n",
         "1 pod pending; no moves would help.", -1},
        {"  - {name: a/end, profile: 1g.10gb, " ON("2-22", "0") ", start: 6}\n",
         "1 slice wasted; 1 GPU freed after 1 move.", 1},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        App app;
        open_with(&app, cases[i].more);
        driver_expect(&app, cases[i].words);
        driver_play(&app, "!");
        const Plan *plan = proposal_shown_plan(&app.editor).plan;
        assert_int_equal(plan ? plan->cost.moves : -1, cases[i].moves);
        driver_play(&app, plan ? "\r" : "p");
        assert_false(driver_shows(&app, cases[i].words));
        app_free(&app);
    }
}

static void a_recovery_that_is_planned_again_places_only_what_was_lost(void **state)
{
    (void)state;
    App app;
    open_with(&app, "  - {name: a/waits, profile: 1g.10gb}\n");
    driver_play(&app, "Fgb\r\033Ba");
    const Plan *plan = proposal_shown_plan(&app.editor).plan;
    assert_true(board_proposing(&app.board));
    assert_false(slot_pending(plan->at[0]));
    assert_true(slot_pending(plan->at[4]));
    app_free(&app);
}

static void a_plan_that_is_opened_gets_its_remedies_back(void **state)
{
    (void)state;
    App app;
    open_with(&app, "  - {name: a/tune, profile: 1g.10gb, job: true, ends_in: 2h, " ON(
                        "1-11", "1") ", start: 4}\n");
    driver_play(&app, "jdib\r\033B\r2");
    assert_false(board_proposing(&app.board));
    driver_expect(&app, "--wait 2h");
    app_free(&app);
}

static void a_drain_without_steps_leads_with_what_is_unmet(void **state)
{
    (void)state;
    App app;
    open_with(&app, "");
    driver_play(&app, "PDi");
    assert_false(board_proposing(&app.board));
    driver_expect(&app, " Drain not complete.");
    assert_false(driver_shows(&app, "proved optimal"));
    app_free(&app);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(replicas_are_marked_and_services_are_named_with_their_colour),
        cmocka_unit_test(a_whole_name_filters_alone_and_a_part_by_its_words),
        cmocka_unit_test(folded_nodes_take_a_line_each_and_sort_whole),
        cmocka_unit_test(the_table_leads_with_trouble_and_follows_the_proposal),
        cmocka_unit_test(the_first_screen_says_what_is_wrong_and_what_helps),
        cmocka_unit_test(a_recovery_that_is_planned_again_places_only_what_was_lost),
        cmocka_unit_test(a_plan_that_is_opened_gets_its_remedies_back),
        cmocka_unit_test(a_drain_without_steps_leads_with_what_is_unmet),
    };
    return cmocka_run_group_tests(tests, driver_enter, driver_leave);
}
