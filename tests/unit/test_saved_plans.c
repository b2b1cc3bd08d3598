/* The cluster as found, the edits and the plans: kept apart, saved, replayed and carried over. */
#include <stdlib.h>
#include <string.h>

#include "core/io/disk/file.h"
#include "core/io/load.h"
#include "core/write/export.h"
#include "tests/unit/driver.h"
#include "tui/editor/plans.h"
#include "tui/editor/proposal.h"

/* As a dump of static nodes is imported: the GPUs and the starts are guesses. */
static const char MONDAY[] =
    "version: 1\n"
    "model: A100-80GB\n"
    "manager: gpu-operator\n"
    "nodes:\n"
    "  - {name: a, gpus: 1, assumed: [starts, gpus]}\n"
    "  - {name: b, gpus: 2, assumed: [starts, gpus]}\n"
    "services: [{name: chat}, {name: ocr}]\n"
    "workloads:\n"
    "  - {name: chat-x1, service: chat, profile: 3g.40gb, gpu: a/0, start: 0, start_assumed: "
    "true}\n"
    "  - {name: ocr-x1, service: ocr, profile: 3g.40gb, gpu: b/0, start: 0, start_assumed: true}\n"
    "idle:\n"
    "  - {profile: 3g.40gb, gpu: a/0, start: 4}\n"
    "  - {profile: 3g.40gb, gpu: b/0, start: 4}\n"
    "  - {profile: 7g.80gb, gpu: b/1, start: 0}\n";

/* The text with each `part` replaced, which it must have. */
static Text replaced(const char *text, const char *part, const char *with)
{
    Text out = {0};
    support_expect_text(text, part);
    for (const char *found; (found = strstr(text, part)); text = found + strlen(part))
        text_addf(&out, "%.*s%s", (int)(found - text), text, with);
    text_add(&out, text);
    return out;
}

static void write_with(const char *path, const char *text, const char *part, const char *with)
{
    Text contents = replaced(text, part, with);
    Error error;
    assert_true(file_save(path, &contents, &error));
    text_free(&contents);
}

static Text read_whole(const char *path)
{
    Text contents = {0};
    Error error;
    assert_true(file_read(path, &contents, &error));
    return contents;
}

static void edit_file(const char *path, const char *part, const char *with)
{
    Text contents = read_whole(path);
    write_with(path, contents.bytes, part, with);
    text_free(&contents);
}

static void open_file(App *app, const char *path)
{
    app_init(app);
    events_resize(app, 120, 30);
    driver_press(app, CONTROL('O'));
    driver_play(app, path);
    driver_play(app, "\r");
}

static const Plan *plan_of(const App *app)
{
    const Plan *plan = proposal_shown_plan(&app->editor).plan;
    assert_non_null(plan);
    return plan;
}

/* Drains a in at most two waves, and saves that as "empty a". */
static void save_monday(void)
{
    App app;
    write_with("work.yaml", MONDAY, "version", "version");
    open_file(&app, "work.yaml");
    app.editor.options.limits.max_waves = 2;
    driver_expect(&app, "as found");
    driver_play(&app, "D");
    driver_expect(&app, "what-if");
    driver_play(&app, "i\rbempty a\rs");
    driver_expect(&app, "plan+edits 'empty a'");
    app_free(&app);
}

static Text json_of(const Cluster *cluster, const Plan *plan)
{
    Text json = {0};
    Error error;
    assert_true(export_report(&(Report){cluster, .plan = plan}, FORMAT_JSON, &(TextStyle){0}, &json,
                              &error));
    return json;
}

static void expect_same_after_saving(const Cluster *found, const PlanOptions *options)
{
    SavedPlan saved = {.start = cluster_copy(found), .on_board = true};
    area_drain(saved.start, (Area){AREA_GPU, 0});
    saved.start->nodes[0].maintain = saved.start->nodes[1].maintain = options->goal == GOAL_ROLL;
    saved.plan = support_plan(saved.start, options);
    plan_add_purchase(&saved.plan, saved.start);
    saved.board = cluster_copy(saved.start);
    plan_apply(&saved.plan, saved.board);
    Text file = {0};
    saved_plans_write(found, &(SavedPlans){&saved, 1, 1}, &file);
    Loaded loaded;
    Error error;
    assert_true(load_work((const char *const[]){"file"}, 1, &file, NULL, &loaded, &error));
    assert_true(cluster_equal(loaded.cluster, found));
    const SavedPlan *back = &loaded.plans.of[0];
    if (back->remark)
        fail_msg("%s\n%s", file.bytes, back->remark);
    saved.plan.has_bound &= !options->buy.count;
    Text before = json_of(saved.start, &saved.plan);
    Text after = json_of(back->start, &back->plan);
    /* Only the JSON keeps the unit of a purchase's costs. */
    if (options->buy.count)
        *strstr(before.bytes, "\"saved\"") = *strstr(after.bytes, "\"saved\"") = '\0';
    assert_string_equal(before.bytes, after.bytes);
    for (int s = 0; s < saved.plan.schedule.count; s++)
        assert_int_equal(saved.plan.schedule.steps[s].waits_for,
                         back->plan.schedule.steps[s].waits_for);
    text_free(&before);
    text_free(&after);
    text_free(&file);
    load_free(&loaded);
    saved_plan_free(&saved);
}

static void every_kind_of_plan_exports_the_same_after_saving(void **state)
{
    (void)state;
    Cluster *found = driver_fleet();
    for (int run = 0; run < 2 * GOAL_COUNT; run++) {
        PlanOptions options = plan_options((Goal)(run / 2));
        Error error;
        options.limits.time_limit = 2;
        if (run % 2) {
            options.limits.wait = 5400;
            options.limits.allow_downtime = true;
            options.limits.max_parallel = 2;
            options.limits.window = options.goal == GOAL_ROLL ? 1800 : 7200;
        }
        if (run % 2 && options.goal == GOAL_INITIAL) {
            support_pending(found, "7g.80gb");
            support_pending(found, "7g.80gb");
            support_pending(found, "7g.80gb");
            assert_true(purchase_parse(&options.buy, "buy", "A100-80GB:2:3.5", &error));
        }
        expect_same_after_saving(found, &options);
    }
    cluster_free(found);
}

static void a_plan_opens_with_its_limits_and_its_proof(void **state)
{
    (void)state;
    save_monday();
    App app;
    open_file(&app, "work.yaml");
    assert_false(app.editor.document.modified);
    assert_int_equal(plan_of(&app)->status, STATUS_OPTIMAL);
    assert_int_equal(plan_of(&app)->options.limits.max_waves, 2);
    driver_play(&app, "u");
    driver_expect(&app, "as found");
    app_free(&app);

    Loaded loaded;
    Error error;
    Cluster *monday = support_parse(MONDAY, strlen(MONDAY));
    assert_true(load_files((const char *const[]){"work.yaml"}, 1, NULL, &loaded, &error));
    assert_true(cluster_equal(loaded.cluster, monday));
    support_expect_text(text_string(&loaded.notes), "saved plans are not used");
    cluster_free(monday);
    load_free(&loaded);
}

static void an_edited_file_loses_its_proof(void **state)
{
    (void)state;
    static const char *const edits[][2] = {{"max_waves: 2", "max_waves: 3"},
                                           {"goal: initial", "goal: joint"},
                                           {"{name: ocr}", "{name: ocr, max_surge: 0}"},
                                           {"{drain: a}", "{drain: [a, b/1]}"}};
    for (int i = 0; i < COUNT_OF(edits); i++) {
        App app;
        save_monday();
        edit_file("work.yaml", edits[i][0], edits[i][1]);
        open_file(&app, "work.yaml");
        assert_int_equal(plan_of(&app)->status, STATUS_FEASIBLE);
        app_free(&app);
    }
}

static void an_illegal_plan_is_refused_and_not_lost(void **state)
{
    (void)state;
    static const char *const edits[][3] = {
        {"to: {gpu: b/0, start: 4}", "to: {gpu: b/0, start: 0}",
         "work.yaml:28: step 1: wave 1 cannot move chat-x1: "},
        {"workload: chat-x1", "workload: chat-x9", "step 1: the cluster has no workload 'chat-x9'"},
        {"max_waves: 2", "max_moves: 0", "the steps break the limit: at most 0 moved workloads"},
        {"{drain: a}", "{cordon: a}", "the goal or the limits keep it where it is"},
        {"{drain: a}", "{drain: nowhere}", "nowhere"},
        {"action: move", "action: [fly]", "work.yaml:28: "},
        {"goal:", "goat:", "'goat'"},
    };
    for (int i = 0; i < COUNT_OF(edits); i++) {
        save_monday();
        edit_file("work.yaml", edits[i][0], edits[i][1]);
        App app;
        open_file(&app, "work.yaml");
        driver_expect(&app, "is refused");
        support_expect_text(app.editor.document.plans[0].saved.remark, edits[i][2]);
        driver_play(&app, "\033ps");
        assert_false(app.editor.document.modified);
        app_free(&app);
        edit_file("work.yaml", edits[i][1], edits[i][0]);
        open_file(&app, "work.yaml");
        assert_int_equal(app.editor.document.plans[0].saved.plan.status, STATUS_OPTIMAL);
        assert_non_null(app.editor.document.plans[0].saved.plan.at);
        app_free(&app);
    }
}

static void check_on_tuesday(App *app)
{
    save_monday();
    open_file(app, "work.yaml");
    driver_play(app, "Wtuesday.yaml\r");
}

static void a_plan_holds_under_new_names_and_other_guesses(void **state)
{
    (void)state;
    App app;
    write_with("tuesday.yaml", MONDAY, "-x1", "-y2");
    edit_file("tuesday.yaml", "b/1", "b/9");
    edit_file("tuesday.yaml", "b/0", "b/1");
    edit_file("tuesday.yaml", "b/9", "b/0");
    check_on_tuesday(&app);
    driver_expect(&app, "'empty a' still holds");
    const ShownPlan shown = proposal_shown_plan(&app.editor);
    assert_int_equal(shown.plan->status, STATUS_FEASIBLE);
    assert_string_equal(shown.cluster->workloads[shown.plan->schedule.steps[0].workload].name,
                        "chat-y2");
    assert_true(app.editor.document.modified);
    driver_check_saving(&app);
    app_free(&app);
}

static void a_plan_that_ends_worse_or_fails_is_planned_again(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"  - {profile: 3g.40gb, gpu: a/0, start: 4}\n", "holds only in part"},
        {"  - {profile: 3g.40gb, gpu: b/0, start: 4}\n", "no longer holds: step 1"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Text pod = replaced(cases[i][0], "}\n", ", name: new}\nidle:\n");
        write_with("tuesday.yaml", MONDAY, cases[i][0], "");
        edit_file("tuesday.yaml", "idle:\n", pod.bytes);
        text_free(&pod);
        App app;
        check_on_tuesday(&app);
        driver_expect(&app, cases[i][1]);
        driver_check_saving(&app);
        driver_play(&app, "\033a");
        const ShownPlan shown = proposal_shown_plan(&app.editor);
        assert_true(app.editor.document.running->gpus[0].drained);
        assert_int_equal(app.editor.options.goal, GOAL_INITIAL);
        assert_int_equal(app.editor.options.limits.max_waves, 2);
        assert_true(shown.proposed || driver_shows(&app, "not complete"));
        app_free(&app);
    }
}

static void an_edit_keeps_the_plan_but_not_its_proof(void **state)
{
    (void)state;
    App app;
    driver_open_example(&app, NODE_EXAMPLE);
    app.editor.options.limits.max_moves = 3;
    driver_play(&app, "c\r");
    app.editor.options = plan_options(GOAL_COMPACT);
    driver_play(&app, "a\r");
    assert_false(plan_of(&app)->by_hand);
    assert_int_equal(plan_of(&app)->status, STATUS_FEASIBLE);
    assert_int_equal(plan_of(&app)->options.limits.max_moves, 3);
    driver_play(&app, "/video\rm\r2");
    assert_true(plan_of(&app)->by_hand);
    driver_expect(&app, "at most 3 moved");
    driver_play(&app, "B");
    driver_expect(&app, "earlier plan");
    driver_check_saving(&app);
    driver_play(&app, "\r");
    assert_int_equal(plan_of(&app)->status, STATUS_OPTIMAL);
    app_free(&app);
}

static void the_board_becomes_the_real_state_only_when_asked(void **state)
{
    (void)state;
    App app;
    save_monday();
    open_file(&app, "work.yaml");
    driver_play(&app, "S");
    driver_press(&app, PRESS_DOWN);
    driver_press(&app, PRESS_RIGHT);
    driver_expect(&app, "replaces the cluster as found");
    driver_play(&app, "\r");
    driver_expect(&app, "as found");
    app_free(&app);
    open_file(&app, "work.yaml");
    assert_true(app.editor.document.found->gpus[0].drained);
    assert_int_equal(app.editor.document.found->at[0].gpu, 1);
    assert_int_equal(app.editor.document.plans[0].saved.plan.cost.moves, 1);
    app_free(&app);
}

static void a_drain_that_falls_short_leads_and_offers_a_run(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 3);
    support_running(cluster, "4g.40gb", 0, 0);
    support_running(cluster, "1g.10gb", 0, 6);
    support_running(cluster, "1g.10gb", 1, 0);
    support_running(cluster, "1g.10gb", 2, 0);
    App app;
    driver_open_cluster(&app, cluster);
    driver_play(&app, "d");
    driver_expect(&app, "(1 short)");
    driver_play(&app, "i");
    driver_expect(&app, "Proposal  Drain not complete.");
    assert_false(driver_shows(&app, "proved optimal"));
    driver_expect(&app, "make-room completes the drain");
    driver_play(&app, "!");
    assert_int_equal(plan_of(&app)->after.stranded_size, 0);
    driver_play(&app, "\r4");
    driver_expect(&app, "Starts after your edits and plan");
    driver_play(&app, "#");
    driver_expect(&app, "Compute slices that an instance covers");
    app_free(&app);
}

static void the_file_of_this_version_opens_whole(void **state)
{
    (void)state;
    Text path = {0};
    text_addf(&path, "%s/tests/compat/plans-v1.yaml", getenv("TOP"));
    Loaded loaded;
    Error error;
    assert_true(load_work((const char *const[]){path.bytes}, 1, NULL, NULL, &loaded, &error));
    assert_int_equal(loaded.plans.count, 4);
    for (int i = 0; i < loaded.plans.count; i++) {
        assert_null(loaded.plans.of[i].remark);
        assert_null(strstr(loaded.plans.of[i].plan.reason, "has changed"));
    }
    assert_int_equal(loaded.plans.of[1].plan.status, STATUS_OPTIMAL);
    load_free(&loaded);
    text_free(&path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_plan_exports_the_same_after_saving),
        cmocka_unit_test(a_plan_opens_with_its_limits_and_its_proof),
        cmocka_unit_test(an_edited_file_loses_its_proof),
        cmocka_unit_test(an_illegal_plan_is_refused_and_not_lost),
        cmocka_unit_test(a_plan_holds_under_new_names_and_other_guesses),
        cmocka_unit_test(a_plan_that_ends_worse_or_fails_is_planned_again),
        cmocka_unit_test(an_edit_keeps_the_plan_but_not_its_proof),
        cmocka_unit_test(the_board_becomes_the_real_state_only_when_asked),
        cmocka_unit_test(a_drain_that_falls_short_leads_and_offers_a_run),
        cmocka_unit_test(the_file_of_this_version_opens_whole),
    };
    return cmocka_run_group_tests(tests, driver_enter, driver_leave);
}
