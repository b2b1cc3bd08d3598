/* What is in the way of a plan, and what would help. */
#include <string.h>

#include "core/plan/remedy.h"
#include "tests/unit/support.h"

#define TWO_NODES "version: 1\nmodel: A30\nnodes: [{name: a, gpus: 1}, {name: b, gpus: 1}]\n"

static void expect_remedies(const char *scenario, const PlanOptions *options, const char *expected)
{
    Cluster *cluster = support_parse(scenario, strlen(scenario));
    Plan plan = support_plan(cluster, options);
    const Remedies remedies = remedy_find(cluster, &plan, WORK_FOR(60));
    Text words = {0};
    for (int i = 0; i < remedies.count; i++) {
        remedy_add_words(cluster, &remedies.of[i], &words);
        text_add(&words, "\n");
    }
    assert_string_equal(text_string(&words), expected);
    text_free(&words);
    plan_free(&plan);
    cluster_free(cluster);
}

static void a_job_holds_up_a_drain(void **state)
{
    (void)state;
    const char *scenario =
        TWO_NODES "drain: [a, b]\nworkloads:\n"
                  "- {name: short, profile: 1g.6gb, gpu: a/0, start: 0, ends_in: 5m}\n"
                  "- {name: run, profile: 1g.6gb, gpu: a/0, start: 1, ends_in: 130m}\n"
                  "- {name: notebook, profile: 1g.6gb, gpu: b/0, start: 0, job: true}\n";
    PlanOptions options = plan_options(GOAL_INITIAL);
    expect_remedies(
        scenario, &options,
        "the drain of a does not finish: the job run ends in 2h 10m; with --wait 2h10m, "
        "a is empty\n"
        "the drain of b can never finish: the job notebook has no known end\n");
    options.limits.wait = 3 * 3600;
    expect_remedies(scenario, &options,
                    "the drain of b can never finish: the job notebook has no known end\n");
}

static void a_wait_that_is_not_enough_promises_nothing(void **state)
{
    (void)state;
    const PlanOptions options = plan_options(GOAL_INITIAL);
    expect_remedies(TWO_NODES "drain: [a]\nworkloads:\n"
                              "- {name: run, profile: 1g.6gb, gpu: a/0, start: 0, ends_in: 1h}\n"
                              "- {name: x, profile: 1g.6gb, gpu: a/0, start: 1, pinned: true}\n",
                    &options,
                    "the drain of a does not finish: the job run ends in 1h; it takes at least "
                    "--wait 1h\n");
}

static void the_shortest_wait_that_gains_is_named(void **state)
{
    (void)state;
    const char *scenario =
        TWO_NODES "workloads:\n"
                  "- {name: j1, profile: 1g.6gb, gpu: a/0, start: 0, ends_in: 5m}\n"
                  "- {name: j2, profile: 1g.6gb, gpu: a/0, start: 2, ends_in: 1h}\n"
                  "- {name: j3, profile: 4g.24gb, gpu: b/0, start: 0, ends_in: 9h}\n"
                  "- {name: big, profile: 4g.24gb}\n";
    PlanOptions options = plan_options(GOAL_MAKE_ROOM);
    expect_remedies(scenario, &options,
                    "big stays pending: the job j2 ends in 1h; with --wait 1h, big is placed\n");
    options.goal = GOAL_COMPACT;
    expect_remedies(scenario, &options,
                    "a/0 stays in use: the job j2 ends in 1h; with --wait 1h, a/0 is empty\n");
}

static void a_job_without_an_end_is_named_only_if_it_matters(void **state)
{
    (void)state;
    const PlanOptions options = plan_options(GOAL_CONSOLIDATE);
    expect_remedies(TWO_NODES "workloads:\n"
                              "- {name: notebook, profile: 1g.6gb, gpu: a/0, start: 0, job: true}\n"
                              "- {name: x, profile: 4g.24gb, gpu: b/0, start: 0}\n",
                    &options, "a stays in use: the job notebook has no known end\n");
    expect_remedies(TWO_NODES "workloads:\n"
                              "- {name: notebook, profile: 1g.6gb, gpu: a/0, start: 0, job: true}\n"
                              "- {name: x, profile: 1g.6gb, gpu: a/0, start: 1}\n",
                    &options, "");
}

static void the_node_that_is_free_soonest_is_named(void **state)
{
    (void)state;
    const PlanOptions options = plan_options(GOAL_CONSOLIDATE);
    expect_remedies(TWO_NODES "workloads:\n"
                              "- {name: j1, profile: 1g.6gb, gpu: a/0, start: 0, ends_in: 3h}\n"
                              "- {name: j2, profile: 1g.6gb, gpu: b/0, start: 0, ends_in: 1h}\n"
                              "- {name: x, profile: 1g.6gb, gpu: b/0, start: 1}\n",
                    &options,
                    "b stays in use: the job j2 ends in 1h; with --wait 1h, b is empty\n");
}

static void roll_names_a_spare_node_or_downtime(void **state)
{
    (void)state;
    const char *scenario =
        TWO_NODES "workloads:\n"
                  "- {name: x, profile: 4g.24gb, gpu: a/0, start: 0}\n"
                  "- {name: y, profile: 1g.6gb, gpu: b/0, start: 0, pinned: true}\n";
    const PlanOptions options = plan_options(GOAL_ROLL);
    expect_remedies(
        scenario, &options,
        "a is left out: no other place was found for x; with one spare node of 1 A30, a "
        "is maintained\n"
        "a is left out: no other place was found for x; with --allow-downtime for x, a "
        "is maintained\n"
        "b is left out: y is pinned; unpin it first\n");
}

static void roll_names_a_job_or_a_limit(void **state)
{
    (void)state;
    const char *scenario =
        TWO_NODES "workloads:\n"
                  "- {name: run, profile: 1g.6gb, gpu: a/0, start: 0, ends_in: 1h}\n"
                  "- {name: x, profile: 1g.6gb, gpu: b/0, start: 0}\n";
    PlanOptions options = plan_options(GOAL_ROLL);
    options.limits.max_moves = 0;
    expect_remedies(
        scenario, &options,
        "a is left out: the job run ends in 1h; with --wait 1h, a is maintained\n"
        "b is left out: its work does not fit --max-moves; with a larger --max-moves, b "
        "is maintained\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_job_holds_up_a_drain),
        cmocka_unit_test(a_wait_that_is_not_enough_promises_nothing),
        cmocka_unit_test(the_shortest_wait_that_gains_is_named),
        cmocka_unit_test(a_job_without_an_end_is_named_only_if_it_matters),
        cmocka_unit_test(the_node_that_is_free_soonest_is_named),
        cmocka_unit_test(roll_names_a_spare_node_or_downtime),
        cmocka_unit_test(roll_names_a_job_or_a_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
