/* An export must be true of the cluster that was opened, or else say how it is not. */
#include <string.h>
#include <unistd.h>

#include "core/io/disk/file.h"
#include "core/write/export.h"
#include "tests/unit/driver.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/proposal.h"

static const char PREMISES[] = "do not start from the cluster as it was opened";
enum { RUNBOOK, SCRIPT, MIG_PARTED, JSON, PLAIN_TEXT };

/* The file on one line, without the marks of comments. */
static Text exported(App *app, int format)
{
    unlink("out");
    driver_play(app, "e");
    driver_expect(app, "Export the plan");
    for (int i = 0; i < format; i++)
        driver_press(app, PRESS_RIGHT);
    driver_play(app, "\tout\r");
    Text file = {0};
    Text line = {0};
    Error error;
    assert_true(file_read("out", &file, &error));
    for (const char *rest = file.bytes; *rest; rest += strspn(rest, " \n#")) {
        const int length = (int)strcspn(rest, " \n#");
        text_addf(&line, "%.*s ", length, rest);
        rest += length;
    }
    text_free(&file);
    return line;
}

static void expect_export(App *app, int format, const char *part, bool present)
{
    Text text = exported(app, format);
    if (present)
        support_expect_text(text_string(&text), part);
    else
        assert_null(strstr(text_string(&text), part));
    text_free(&text);
}

static void crash_and_recover(App *app)
{
    Error error;
    assert_true(recovery_keep(&app->editor.recovery, &app->editor.document, &error));
    app_free(app);
    app_init(app);
    driver_show(app, dialog_offer_recovery);
    events_resize(app, 80, 24);
    driver_play(app, "r");
    recovery_discard(&app->editor.recovery);
}

static void an_export_spares_the_scenario(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, NODE_EXAMPLE);
    driver_play(&app, "sown.yaml\rce\t./own.yaml\r");
    driver_expect(&app, "the scenario's own file");
    app_free(&app);
}

static void what_no_step_does_is_named_and_outlives_a_crash(void **state)
{
    (void)state;
    static const struct {
        int example;
        const char *keys;
        const char *premise;
    } cases[] = {
        {NODE_EXAMPLE, "/rerank\rxc\r", NULL},
        {NODE_EXAMPLE, "/rerank\rE\t\t1\ri\r", NULL},
        {NODE_EXAMPLE, "/search-1\r-c\r", NULL},
        {MAINTENANCE_EXAMPLE, "/embed-1\r-c\r", NULL},
        {MAINTENANCE_EXAMPLE, "]F\r\r", "No longer running: agent-1 (3g.40gb on node-b/0 at 0), "},
        {NODE_EXAMPLE, "/video\rEfilm\rc\r", "as done. Renamed: video to film."},
        {NODE_EXAMPLE, "A\rc\r", "as done. Nodes added: node-1."},
        {NODE_EXAMPLE, "/video\rm\rTc\r",
         "done. Already running: video (1g.10gb+me on node-a/4 at 2)."},
        {NODE_EXAMPLE, "\tm\rTc\r", "done. Already running: agent (3g.40gb on "},
        {NODE_EXAMPLE, "a\r/ocr\rpdui\r", NULL},
        {NODE_EXAMPLE, "/rerank\rxuc\r", NULL},
        {MAINTENANCE_EXAMPLE, "/billing\rpm\r", "as done. No longer pinned: billing."},
        {MAINTENANCE_EXAMPLE, "]Xi\r", "running: agent-1 (3g.40gb on node-b/0 at 0), "},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        App app;
        driver_open_example(&app, cases[i].example);
        driver_play(&app, cases[i].keys);
        for (int life = 0; life < 2; life++) {
            expect_export(&app, JSON, cases[i].premise ? cases[i].premise : PREMISES,
                          cases[i].premise);
            crash_and_recover(&app);
        }
        app_free(&app);
    }
}

static void the_dialog_and_every_format_carry_the_premises(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, NODE_EXAMPLE);
    driver_play(&app, "c\rie");
    driver_expect(&app, "accept the proposal first");
    driver_expect(&app, PREMISES);
    driver_play(&app, "\033");
    for (int format = 0; format < FORMAT_COUNT; format++)
        expect_export(&app, format, PREMISES, true);
    driver_play(&app, "\r");
    for (int format = 0; format < FORMAT_COUNT; format++)
        expect_export(&app, format, PREMISES, false);
    app_free(&app);
}

static void a_lifted_cordon_is_a_premise(void **state)
{
    (void)state;
    App app;
    driver_open(&app);
    driver_play(&app, "/billing\roc");
    expect_export(&app, JSON, "No longer cordoned or drained: alpha/3.", true);
    app_free(&app);
}

static void an_assumed_start_stays_a_guess_when_its_workload_moves(void **state)
{
    (void)state;
    static const char *const moves[] = {"c\r", "/w2\rm\r"};
    for (int i = 0; i < COUNT_OF(moves); i++) {
        Cluster *cluster = support_cluster("A100-80GB", 2);
        support_running(cluster, "4g.40gb", 0, 0);
        const int guessed = support_running(cluster, "1g.10gb", 1, 0);
        cluster->workloads[guessed].start_assumed = true;
        App app;
        app_init(&app);
        driver_load(&app, cluster, "guessed.yaml");
        events_resize(&app, 80, 24);
        driver_play(&app, moves[i]);
        assert_false(document_cluster(&app.editor.document)->workloads[guessed].start_assumed);
        expect_export(&app, RUNBOOK, "rely on 1 assumed start", true);
        crash_and_recover(&app);
        expect_export(&app, SCRIPT, "rely on 1 assumed start", true);
        driver_play(&app, "/w2\r gjhhhhhh ");
        assert_true(
            cluster_equal(document_cluster(&app.editor.document), app.editor.document.found));
        app_free(&app);
    }
}

static void room_for_one_workload_claims_nothing_about_the_others(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, NODE_EXAMPLE);
    driver_play(&app, "\tw\r");
    assert_int_equal(app.board.shown.pending_count, 2);
    expect_export(&app, RUNBOOK, "fewest slices pending", false);
    expect_export(&app, RUNBOOK, "one chosen workload", true);
    expect_export(&app, JSON, "\"goal\": \"room-for-one\"", true);
    app_free(&app);
}

static void a_named_plan_brings_its_steps_back_after_an_edit(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, NODE_EXAMPLE);
    driver_play(&app, "c\rb\r/rerank\rx");
    crash_and_recover(&app);
    driver_play(&app, "B\r");
    assert_int_equal(proposal_shown_plan(&app.editor).plan->cost.moves, 3);
    expect_export(&app, JSON, PREMISES, false);
    app_free(&app);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_export_spares_the_scenario),
        cmocka_unit_test(what_no_step_does_is_named_and_outlives_a_crash),
        cmocka_unit_test(the_dialog_and_every_format_carry_the_premises),
        cmocka_unit_test(a_lifted_cordon_is_a_premise),
        cmocka_unit_test(an_assumed_start_stays_a_guess_when_its_workload_moves),
        cmocka_unit_test(room_for_one_workload_claims_nothing_about_the_others),
        cmocka_unit_test(a_named_plan_brings_its_steps_back_after_an_edit),
    };
    return cmocka_run_group_tests(tests, driver_enter, driver_leave);
}
