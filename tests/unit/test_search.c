/* What the search as a whole promises, on nearly full clusters with every kind of rule. */
#include <string.h>

#include "core/base/clock.h"
#include "core/generate/generate.h"
#include "core/migrate/draft.h"
#include "core/problem/objective.h"
#include "tests/unit/support.h"

static Cluster *generated(RecipeKind kind, int gpus, uint64_t seed)
{
    const Recipe recipe = generate_recipe_of(kind, gpus, seed);
    Error error;
    Cluster *cluster = generate_cluster(&recipe, &error);
    assert_non_null(cluster);
    return cluster;
}

static Plan plan_with_work(const Cluster *cluster, Goal goal, double time_limit)
{
    PlanOptions options = plan_options(goal);
    support_allow_work(&options, time_limit);
    return support_plan(cluster, &options);
}

static void the_least_work_gives_a_useful_plan(void **state)
{
    (void)state;
    Cluster *cluster = generated(RECIPE_COMBINED, 400, 2);
    AUTO(plan_free) Plan room = plan_with_work(cluster, GOAL_MAKE_ROOM, 0.001);
    assert_true(room.after.pending_size < room.before.pending_size / 2);
    AUTO(plan_free) Plan compact = plan_with_work(cluster, GOAL_COMPACT, 0.001);
    assert_true(compact.after.gpus_used < compact.before.gpus_used);
    cluster_free(cluster);
}

static void no_goal_does_worse_than_moving_only_what_must(void **state)
{
    (void)state;
    static const Goal goals[] = {GOAL_JOINT, GOAL_MAKE_ROOM, GOAL_CONSOLIDATE};
    for (int seed = 1; seed <= 3; seed++) {
        Cluster *cluster = generated(RECIPE_COMBINED, 48, seed);
        AUTO(plan_free) Plan initial = plan_with_work(cluster, GOAL_INITIAL, 0.5);
        PlanOptions options = plan_options(goals[seed % COUNT_OF(goals)]);
        options.limits.max_moves = initial.cost.moves + 2;
        support_allow_work(&options, 0.5);
        AUTO(plan_free) Plan plan = support_plan(cluster, &options);
        Problem problem = problem_new(cluster, options.goal, &options.limits);
        Score rival;
        assert_true(support_score_steps(&problem, &initial.schedule, &rival));
        assert_true(objective_compare(&problem.objective, &plan.score, &rival) <= 0);
        problem_free(&problem);
        cluster_free(cluster);
    }
}

static void the_work_ends_a_search_and_not_the_clock(void **state)
{
    (void)state;
    Cluster *cluster = generated(RECIPE_COMBINED, 120, 1);
    AUTO(plan_free) Plan first = plan_with_work(cluster, GOAL_JOINT, 0.5);
    AUTO(plan_free) Plan again = plan_with_work(cluster, GOAL_JOINT, 0.5);
    assert_true(first.work_done == again.work_done);
    assert_true(first.work_done < 1.25 * work_left(WORK_FOR(0.5)));
    assert_int_equal(first.schedule.count, again.schedule.count);
    for (int w = 0; w < cluster->workload_count; w++)
        assert_true(slot_equal(first.at[w], again.at[w]));
    assert_int_equal(first.status, STATUS_FEASIBLE);
    support_expect_text(first.reason, "a longer time limit may give a better plan");
    cluster_free(cluster);
}

/* The steps to its best placement wait for each other in thousands of knots. */
static void ordering_steps_keeps_to_the_work(void **state)
{
    (void)state;
    Cluster *cluster = generated(RECIPE_COMBINED, 8000, 5);
    AUTO(plan_free) Plan plan = plan_with_work(cluster, GOAL_COMPACT, 2);
    assert_true(plan.work_done < work_left(WORK_FOR(8)));
    cluster_free(cluster);
}

static void the_clock_is_the_last_stop_and_is_named(void **state)
{
    (void)state;
    Cluster *cluster = generated(RECIPE_COMBINED, 120, 1);
    PlanOptions options = plan_options(GOAL_JOINT);
    options.deadline = clock_now();
    AUTO(plan_free) Plan plan = support_plan(cluster, &options);
    assert_true(plan.after.pending_size < plan.before.pending_size);
    support_expect_text(plan.reason, "the time limit was reached");
    cluster_free(cluster);
}

static void a_proved_first_term_is_said_to_be(void **state)
{
    (void)state;
    int said = 0;
    for (int seed = 1; seed <= 4; seed++) {
        Cluster *cluster = generated(RECIPE_COMBINED, 80, seed);
        AUTO(plan_free) Plan plan = plan_with_work(cluster, GOAL_JOINT, 0.5);
        const bool proved = plan.has_bound && plan_proved_terms(&plan) >
                                                  objective_index(&plan.objective, TERM_PENDING);
        assert_int_equal(strstr(plan.reason, "no plan has fewer slices pending") != NULL, proved);
        said += proved;
        cluster_free(cluster);
    }
    assert_true(said > 0);
}

static void a_rule_that_does_not_bind_keeps_slow_steps_together(void **state)
{
    (void)state;
    Cluster *cluster = generated(RECIPE_PAPER, 80, 1);
    PlanOptions options = plan_options(GOAL_JOINT);
    options.limits.max_parallel = 4;
    support_allow_work(&options, 5);
    AUTO(plan_free) Plan without = support_plan(cluster, &options);
    cluster->workloads[0].service = cluster_add_service(cluster, "roomy");
    cluster->services[0].max_per[LEVEL_NODE] = 1000;
    AUTO(plan_free) Plan with = support_plan(cluster, &options);
    assert_true(with.cost.seconds <= 1.1 * without.cost.seconds);
    cluster_free(cluster);
}

static void dropping_a_step_drops_those_that_need_it(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 2);
    const int small = support_running(cluster, "1g.10gb", 0, 0);
    const int whole = support_pending(cluster, "7g.80gb");
    Problem problem = support_problem(cluster, GOAL_MAKE_ROOM);
    Draft *draft = draft_new(&problem, NULL, WORK_FOR(3600));
    const Slot first = slot_at(0, 0);
    const Slot aside = slot_at(1, 6);
    assert_false(draft_send(draft, cluster_members(cluster, whole), &first, 1));
    assert_true(draft_send(draft, cluster_members(cluster, small), &aside, 1));
    assert_true(draft_send(draft, cluster_members(cluster, whole), &first, 1));
    assert_int_equal(draft_step(draft, 1)->wave, 2);

    const int changes = draft->change_count;
    draft_drop(draft, 0);
    assert_true(slot_equal(draft->at[small], first) && slot_pending(draft->at[whole]));
    assert_int_equal(draft_score(draft).of[TERM_PENDING], 8);
    draft_rewind(draft, changes);
    assert_true(slot_equal(draft->at[small], aside) && slot_equal(draft->at[whole], first));
    assert_int_equal(draft_score(draft).of[TERM_PENDING], 0);
    draft_free(draft);
    problem_free(&problem);
    cluster_free(cluster);
}

/* A swap of a 2g and a 3g would make room, but neither has anywhere to go first. */
static void a_placement_with_no_first_step_is_ruled_out(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 2);
    for (int gpu = 0; gpu < 2; gpu++) {
        support_running(cluster, "3g.40gb", gpu, 0);
        support_running(cluster, "2g.20gb", gpu, 4);
    }
    support_pending(cluster, "2g.20gb");
    cluster->workloads[0].service = cluster_add_service(cluster, "web");
    cluster->services[0].max_per[LEVEL_GPU] = 1;
    AUTO(plan_free) Plan simple = plan_with_work(cluster, GOAL_MAKE_ROOM, 5);
    assert_true(simple.downtime_gains);
    cluster->workloads[0].job = true;
    AUTO(plan_free) Plan plan = plan_with_work(cluster, GOAL_MAKE_ROOM, 5);
    assert_int_equal(plan.after.pending_size, 2);
    assert_int_equal(plan.status, STATUS_OPTIMAL);
    cluster_free(cluster);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_least_work_gives_a_useful_plan),
        cmocka_unit_test(no_goal_does_worse_than_moving_only_what_must),
        cmocka_unit_test(the_work_ends_a_search_and_not_the_clock),
        cmocka_unit_test(ordering_steps_keeps_to_the_work),
        cmocka_unit_test(the_clock_is_the_last_stop_and_is_named),
        cmocka_unit_test(a_proved_first_term_is_said_to_be),
        cmocka_unit_test(a_rule_that_does_not_bind_keeps_slow_steps_together),
        cmocka_unit_test(dropping_a_step_drops_those_that_need_it),
        cmocka_unit_test(a_placement_with_no_first_step_is_ruled_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
