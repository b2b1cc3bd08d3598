/* The paper's methods on its own examples, and against the exact method. */
#include <stdlib.h>

#include "core/generate/generate.h"
#include "tests/unit/support.h"

static const Method heuristics[] = {METHOD_RULES, METHOD_FIRST_FIT, METHOD_LOAD_BALANCED};

static Plan plan_with(const Cluster *cluster, Method method, Goal goal)
{
    PlanOptions options = plan_options(goal);
    options.method = method;
    return support_plan(cluster, &options);
}

static void expect_slot(const Plan *plan, int workload, int gpu, int start)
{
    assert_int_equal(plan->at[workload].gpu, gpu);
    assert_int_equal(plan->at[workload].start, start);
}

/* Plans, checks the GPUs used and the slices pending and wasted, and frees the plan. */
static void expect_outcome(const Cluster *cluster, Method method, Goal goal, int gpus, int pending,
                           int wastage)
{
    Plan plan = plan_with(cluster, method, goal);
    assert_int_equal(plan.after.gpus_used, gpus);
    assert_int_equal(plan.after.pending_size, pending);
    assert_int_equal(plan.after.compute_wastage + plan.after.memory_wastage, wastage);
    plan_free(&plan);
}

static Cluster *compaction_example(void)
{
    Cluster *cluster = support_cluster("A100-80GB", 5);
    support_running(cluster, "4g.40gb", 0, 0);
    support_running(cluster, "1g.20gb", 1, 0);
    support_running(cluster, "2g.20gb", 1, 2);
    support_running(cluster, "1g.10gb", 1, 4);
    support_running(cluster, "1g.10gb", 1, 5);
    support_running(cluster, "3g.40gb", 2, 0);
    support_running(cluster, "1g.10gb", 2, 4);
    return cluster;
}

static void the_baselines_strand_the_4g(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 2);
    support_running(cluster, "2g.20gb", 0, 4);
    support_running(cluster, "2g.20gb", 1, 0);
    support_pending(cluster, "3g.40gb");
    support_pending(cluster, "4g.40gb");
    expect_outcome(cluster, METHOD_FIRST_FIT, GOAL_INITIAL, 2, 4, 1);
    expect_outcome(cluster, METHOD_LOAD_BALANCED, GOAL_INITIAL, 2, 4, 1);
    expect_outcome(cluster, METHOD_RULES, GOAL_INITIAL, 2, 0, 0);
    expect_outcome(cluster, METHOD_WPM, GOAL_INITIAL, 2, 0, 0);
    cluster_free(cluster);
}

static void each_heuristic_has_its_own_choice_of_gpu_and_start(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 3);
    support_running(cluster, "1g.10gb", 0, 0);
    support_running(cluster, "4g.40gb", 1, 0);
    const int new = support_pending(cluster, "1g.10gb");
    const Slot wanted[] = {slot_at(1, 6), slot_at(0, 1), slot_at(2, 0)};
    for (int i = 0; i < COUNT_OF(heuristics); i++) {
        Plan plan = plan_with(cluster, heuristics[i], GOAL_INITIAL);
        expect_slot(&plan, new, wanted[i].gpu, wanted[i].start);
        assert_int_equal(plan.status, STATUS_HEURISTIC);
        plan_free(&plan);
    }
    cluster_free(cluster);
}

static void the_rules_place_a_media_profile_before_its_plain_twin(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A30", 2);
    support_running(cluster, "2g.12gb", 0, 0);
    support_running(cluster, "1g.6gb", 0, 2);
    support_running(cluster, "1g.6gb+me", 1, 0);
    support_pending(cluster, "1g.6gb");
    support_pending(cluster, "1g.6gb+me");
    expect_outcome(cluster, METHOD_RULES, GOAL_INITIAL, 2, 0, 0);
    expect_outcome(cluster, METHOD_FIRST_FIT, GOAL_INITIAL, 2, 1, 0);
    cluster_free(cluster);
}

static void compaction_moves_five_slices_off_the_third_gpu(void **state)
{
    (void)state;
    Cluster *cluster = compaction_example();
    for (Method method = 0; method < METHOD_COUNT; method++) {
        Plan plan = plan_with(cluster, method, GOAL_COMPACT);
        expect_slot(&plan, 5, 0, 4);
        expect_slot(&plan, 6, 1, 6);
        assert_int_equal(plan.cost.moved_size, 5);
        assert_int_equal(plan.cost.waves, 1);
        assert_float_equal(plan.after.compute_utilization, 92.857, 1e-3);
        assert_float_equal(plan.after.memory_utilization, 93.75, 1e-3);
        plan_free(&plan);
    }
    cluster_free(cluster);
}

static void the_rules_borrow_a_gpu_only_to_free_two(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 4);
    support_running(cluster, "4g.40gb", 2, 0);
    support_running(cluster, "1g.20gb", 2, 6);
    support_running(cluster, "3g.40gb", 0, 0);
    support_running(cluster, "1g.10gb", 0, 4);
    Plan plan = plan_with(cluster, METHOD_RULES, GOAL_COMPACT);
    assert_int_equal(plan.cost.moves, 0);
    plan_free(&plan);

    support_running(cluster, "3g.40gb", 1, 0);
    support_running(cluster, "1g.10gb", 1, 4);
    plan = plan_with(cluster, METHOD_RULES, GOAL_COMPACT);
    assert_int_equal(plan.after.gpus_used, 2);
    assert_int_equal(plan.cost.waves, 1);
    expect_slot(&plan, 2, 3, 4);
    expect_slot(&plan, 4, 3, 0);
    plan_free(&plan);
    expect_outcome(cluster, METHOD_FIRST_FIT, GOAL_COMPACT, 3, 0, 2);
    cluster_free(cluster);
}

static void reconfiguration_goes_to_free_gpus_and_wastes_nothing(void **state)
{
    (void)state;
    Cluster *cluster = compaction_example();
    Plan plan = plan_with(cluster, METHOD_RULES, GOAL_RECONFIGURE);
    expect_slot(&plan, 5, 3, 4);
    expect_slot(&plan, 1, 4, 6);
    expect_slot(&plan, 0, 3, 0);
    assert_int_equal(plan.cost.moves, 7);
    assert_int_equal(plan.cost.waves, 1);
    plan_free(&plan);
    expect_outcome(cluster, METHOD_RULES, GOAL_RECONFIGURE, 2, 0, 0);
    expect_outcome(cluster, METHOD_WPM, GOAL_RECONFIGURE, 2, 0, 0);
    cluster_free(cluster);
}

static void reconfiguration_keeps_a_gpu_for_the_7g_and_adds_one_when_stuck(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 8);
    support_running(cluster, "3g.40gb", 0, 0);
    support_running(cluster, "3g.40gb", 1, 0);
    support_running(cluster, "7g.80gb", 2, 0);
    expect_outcome(cluster, METHOD_RULES, GOAL_RECONFIGURE, 2, 0, 1);
    cluster_free(cluster);

    /* Their slices add up to two GPUs, but each needs a slice 0. */
    cluster = support_cluster("A100-80GB", 8);
    for (int g = 0; g < 3; g++)
        support_running(cluster, "4g.40gb", g, 0);
    Plan plan = plan_with(cluster, METHOD_RULES, GOAL_RECONFIGURE);
    expect_slot(&plan, 2, 5, 0);
    plan_free(&plan);
    cluster_free(cluster);
}

static void a_baseline_that_would_drop_a_workload_changes_nothing(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 1);
    support_running(cluster, "1g.10gb", 0, 4);
    support_running(cluster, "4g.40gb", 0, 0);
    Plan plan = plan_with(cluster, METHOD_LOAD_BALANCED, GOAL_RECONFIGURE);
    assert_int_equal(plan.schedule.count, 0);
    support_expect_text(plan.reason, "would leave 1 running workload without a slot");
    plan_free(&plan);
    cluster_free(cluster);
}

static void every_method_empties_a_drained_gpu_around_pins_and_cordons(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 4);
    const int leaving = support_running(cluster, "4g.40gb", 0, 0);
    const int pinned = support_running(cluster, "1g.10gb", 2, 0);
    cluster->workloads[pinned].pinned = true;
    cluster->gpus[0].drained = cluster->gpus[1].cordoned = true;
    for (Method method = 0; method < METHOD_COUNT; method++) {
        for (Goal goal = GOAL_INITIAL; goal <= GOAL_RECONFIGURE; goal++) {
            Plan plan = plan_with(cluster, method, goal);
            expect_slot(&plan, leaving, 3, 0);
            expect_slot(&plan, pinned, 2, 0);
            plan_free(&plan);
        }
    }
    cluster_free(cluster);
}

static void expect_refusal(const Cluster *cluster, const PlanOptions *options, const char *what)
{
    Plan plan;
    Error error;
    assert_false(plan_make(cluster, options, &plan, &error));
    assert_int_equal(error.kind, ERROR_INPUT);
    support_expect_text(error.message, method_info(options->method)->name);
    support_expect_text(error.message, what);
}

static void what_a_method_cannot_honour_is_refused_by_name(void **state)
{
    (void)state;
    Cluster *cluster = compaction_example();
    for (Method method = METHOD_WPM; method < METHOD_COUNT; method++) {
        PlanOptions options = plan_options(GOAL_MAKE_ROOM);
        options.method = method;
        expect_refusal(cluster, &options, "make-room");
        options.goal = GOAL_JOINT;
        if (method != METHOD_WPM)
            expect_refusal(cluster, &options, "joint");
        options.goal = GOAL_COMPACT;
        options.limits.max_moves = 1;
        expect_refusal(cluster, &options, "--max-moves");
    }
    cluster_free(cluster);
}

static void a_deadline_that_has_passed_still_gives_a_plan(void **state)
{
    (void)state;
    Error error;
    const Recipe recipe = generate_recipe(2000, 1);
    Cluster *cluster = generate_cluster(&recipe, &error);
    for (Method method = METHOD_WPM; method < METHOD_COUNT; method++) {
        for (Goal goal = GOAL_INITIAL; goal <= GOAL_RECONFIGURE; goal++) {
            PlanOptions options = plan_options(goal);
            options.method = method;
            options.limits.time_limit = 0;
            Plan plan = support_plan(cluster, &options);
            support_expect_text(plan.reason, "the time limit was reached");
            assert_true(plan.after.pending_count <= plan.before.pending_count);
            plan_free(&plan);
        }
    }
    cluster_free(cluster);
}

/* Above a few hundred GPUs the rules bisect for the count that the paper steps up to. */
static void without_media_profiles_the_rules_reconfigure_a_fleet_optimally(void **state)
{
    (void)state;
    Error error;
    Recipe recipe = generate_recipe(400, 1);
    recipe.media = false;
    Cluster *cluster = generate_cluster(&recipe, &error);
    Plan rules = plan_with(cluster, METHOD_RULES, GOAL_RECONFIGURE);
    Plan exact = plan_with(cluster, METHOD_EXACT, GOAL_RECONFIGURE);
    assert_int_equal(rules.after.gpus_used, exact.after.gpus_used);
    plan_free(&rules);
    plan_free(&exact);
    cluster_free(cluster);
}

/* support_plan replays each plan, which also holds it to pins, cordons and drains. */
static void expect_no_better(const Cluster *cluster, Method method, Goal goal, const Score *best)
{
    PlanOptions options = plan_options(goal);
    options.method = method;
    options.limits.allow_downtime = true;
    options.limits.time_limit = method == METHOD_WPM ? 0.03 : options.limits.time_limit;
    Plan plan = support_plan(cluster, &options);
    const Score score = goal_score(&plan.after, &plan.cost);
    const int order = goal_compare(goal, &score, best);
    assert_true(plan.status == STATUS_OPTIMAL ? order == 0 : order >= 0);
    assert_true(!plan.has_bound || goal_compare(goal, &plan.bound, best) <= 0);
    for (int w = 0; w < cluster->workload_count; w++)
        assert_true(slot_equal(plan.at[w], cluster->at[w]) || goal_may_touch(goal, cluster, w));
    if (method != METHOD_WPM && goal != GOAL_RECONFIGURE)
        assert_int_equal(plan.cost.sequential_migrations, 0);
    plan_free(&plan);
}

static void no_method_beats_exact(void **state)
{
    (void)state;
    static const char *const one[] = {"A100-80GB", NULL};
    static const char *const mixed[] = {"A100-80GB", "H100-80GB", "A30", NULL};
    static const char *const media[] = {"RTX-PRO-6000", "Rubin-280GB", NULL};
    const RandomCluster shapes[] = {{one, 4, 2, 10, 4, false},
                                    {one, 8, 2, 16, 5, true},
                                    {mixed, 8, 2, 16, 6, true},
                                    {media, 6, 2, 16, 6, true}};
    for (int seed = 0; seed < 120; seed++) {
        Cluster *cluster = support_random(&shapes[seed % COUNT_OF(shapes)], (uint64_t)seed);
        for (Goal goal = GOAL_INITIAL; goal <= GOAL_JOINT; goal++) {
            Problem problem = support_problem(cluster, goal);
            const PlaceRequest request = place_request(&problem, WORK_FOR(600));
            Placement exact;
            Error error;
            assert_true(method_info(METHOD_EXACT)->place(&request, &exact, &error));
            assert_int_equal(exact.status, STATUS_OPTIMAL);
            const Score best = support_score(cluster, exact.at);
            expect_no_better(cluster, METHOD_WPM, goal, &best);
            for (int i = 0; goal != GOAL_JOINT && i < COUNT_OF(heuristics); i++)
                expect_no_better(cluster, heuristics[i], goal, &best);
            free(exact.at);
            problem_free(&problem);
        }
        cluster_free(cluster);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_baselines_strand_the_4g),
        cmocka_unit_test(each_heuristic_has_its_own_choice_of_gpu_and_start),
        cmocka_unit_test(the_rules_place_a_media_profile_before_its_plain_twin),
        cmocka_unit_test(compaction_moves_five_slices_off_the_third_gpu),
        cmocka_unit_test(the_rules_borrow_a_gpu_only_to_free_two),
        cmocka_unit_test(reconfiguration_goes_to_free_gpus_and_wastes_nothing),
        cmocka_unit_test(reconfiguration_keeps_a_gpu_for_the_7g_and_adds_one_when_stuck),
        cmocka_unit_test(a_baseline_that_would_drop_a_workload_changes_nothing),
        cmocka_unit_test(every_method_empties_a_drained_gpu_around_pins_and_cordons),
        cmocka_unit_test(what_a_method_cannot_honour_is_refused_by_name),
        cmocka_unit_test(a_deadline_that_has_passed_still_gives_a_plan),
        cmocka_unit_test(without_media_profiles_the_rules_reconfigure_a_fleet_optimally),
        cmocka_unit_test(no_method_beats_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
