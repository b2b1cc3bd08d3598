/* The parts of wpm: free partitions, the indexing step, the weights and the programme. */
#include "core/generate/generate.h"
#include "core/model/catalog.h"
#include "core/model/custom_model.h"
#include "core/place/wpm/bins.h"
#include "core/place/wpm/wpm.h"
#include "tests/unit/support.h"

static Plan plan_weighted(const Cluster *cluster, Goal goal, WpmWeights weights)
{
    PlanOptions options = plan_options(goal);
    options.method = METHOD_WPM;
    options.weights = weights;
    options.limits.allow_downtime = true;
    options.limits.time_limit = 600;
    return support_plan(cluster, &options);
}

static void a_gap_of_four_slices_is_three_partitions(void **state)
{
    (void)state;
    const GpuModel *model = catalog_find("A100-80GB");
    SliceMask partitions[MODEL_MAX_SLICES];
    assert_int_equal(bins_free_partitions(model, 0x61, partitions), 3);
    assert_int_equal(bins_merge_partitions(model, partitions, 3), 3);
    assert_int_equal(partitions[0], 0x02);
    assert_int_equal(partitions[1], 0x0C);
    assert_int_equal(partitions[2], 0x10);
}

static void a_4g_and_a_2g_partition_merge_into_six_slices(void **state)
{
    (void)state;
    const GpuModel *model = catalog_find("A100-80GB");
    SliceMask partitions[MODEL_MAX_SLICES];
    assert_int_equal(bins_free_partitions(model, 0xC0, partitions), 2);
    assert_int_equal(partitions[0], 0x0F);
    assert_int_equal(partitions[1], 0x30);
    assert_int_equal(bins_merge_partitions(model, partitions, 2), 1);
    assert_int_equal(partitions[0], 0x3F);
}

static void the_first_assumption_holds_for_every_model_but_thor(void **state)
{
    (void)state;
    for (int m = 0; m < catalog_count(); m++) {
        const GpuModel *model = catalog_model(m);
        /* Thor has three slices, and only one of them takes a 1g. */
        assert_int_equal(layout_always_exists(model, (SliceMask)((1U << model->memory) - 1)),
                         model != catalog_find("Thor"));
    }
}

static void indexing_follows_the_order_of_the_goal(void **state)
{
    (void)state;
    const GpuModel *model = catalog_find("A100-80GB");
    LayoutItem item = {model_profile(model, "3g.40gb"), .old_start = 0};
    assert_true(layout_find(model, 0xFF, GOAL_COMPACT, &item, 1));
    assert_int_equal(item.start, 0);
    assert_true(layout_find(model, 0xFF, GOAL_RECONFIGURE, &item, 1));
    assert_int_equal(item.start, 4);
    assert_false(layout_find(model, 0x3C, GOAL_RECONFIGURE, &item, 1));
}

static void the_wastage_example_wastes_nothing(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 2);
    const char *const profiles[] = {"4g.40gb", "2g.20gb", "2g.20gb",
                                    "1g.10gb", "1g.20gb", "1g.20gb"};
    for (int i = 0; i < COUNT_OF(profiles); i++)
        support_pending(cluster, profiles[i]);
    Plan plan = plan_weighted(cluster, GOAL_INITIAL, WPM_DEFAULT_WEIGHTS);
    assert_int_equal(plan.after.pending_size, 0);
    assert_int_equal(plan.after.compute_wastage + plan.after.memory_wastage, 0);
    assert_int_equal(plan.after.availability, 3);
    plan_free(&plan);
    cluster_free(cluster);
}

static void only_the_joint_programme_repartitions_for_a_4g(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 1);
    support_running(cluster, "1g.10gb", 0, 0);
    support_running(cluster, "1g.10gb", 0, 5);
    support_running(cluster, "1g.10gb", 0, 6);
    support_pending(cluster, "4g.40gb");
    Plan plan = plan_weighted(cluster, GOAL_INITIAL, WPM_DEFAULT_WEIGHTS);
    assert_int_equal(plan.after.pending_size, 4);
    plan_free(&plan);
    plan = plan_weighted(cluster, GOAL_JOINT, WPM_DEFAULT_WEIGHTS);
    assert_int_equal(plan.after.pending_size, 0);
    assert_int_equal(plan.cost.moves, 1);
    assert_int_equal(plan.status, STATUS_FEASIBLE);
    support_expect_text(plan.reason, "does not prove the goal's terms");
    plan_free(&plan);
    cluster_free(cluster);
}

static void the_media_limit_counts_across_the_partitions_of_a_gpu(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 1);
    support_running(cluster, "1g.10gb", 0, 0);
    support_running(cluster, "1g.10gb", 0, 5);
    support_running(cluster, "1g.10gb", 0, 6);
    support_pending(cluster, "1g.10gb+me");
    support_pending(cluster, "1g.10gb+me");
    Plan plan = plan_weighted(cluster, GOAL_INITIAL, WPM_DEFAULT_WEIGHTS);
    assert_int_equal(plan.after.pending_size, 1);
    plan_free(&plan);
    cluster_free(cluster);
}

static void weights_decide_whether_a_gpu_is_worth_a_migration(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 2);
    support_running(cluster, "2g.20gb", 0, 0);
    support_running(cluster, "2g.20gb", 1, 0);
    WpmWeights weights = WPM_DEFAULT_WEIGHTS;
    weights.migrate = 10;
    for (int gpus = 1; gpus <= 2; gpus++) {
        weights.gpu = gpus == 1 ? 21 : 19;
        Plan plan = plan_weighted(cluster, GOAL_COMPACT, weights);
        assert_int_equal(plan.after.gpus_used, gpus);
        plan_free(&plan);
    }

    Problem problem = support_problem(cluster, GOAL_COMPACT);
    PlaceRequest request = place_request(&problem, WORK_FOR(0));
    request.weights.gpu = 1e300;
    Placement placement;
    Error error;
    assert_false(wpm_place(&request, &placement, &error));
    support_expect_text(error.message, "scale them down");
    problem_free(&problem);
    cluster_free(cluster);
}

static void a_model_that_breaks_the_first_assumption_is_refused(void **state)
{
    (void)state;
    GpuModel model = {.name = "Odd",
                      .compute = 4,
                      .memory = 4,
                      .unit = 1,
                      .profile_count = 1,
                      .profiles = {{"2g.2gb", PROFILE_NO_ID, 2, 2, MEDIA_PLAIN, 1, {0}}}};
    Error error;
    assert_true(model_complete(&model, &error));
    Cluster *cluster = cluster_new();
    cluster_add_node(cluster, "n");
    cluster_add_gpu(cluster, registry_define_model(cluster->registry, &model));
    support_pending(cluster, "2g.2gb");
    support_pending(cluster, "2g.2gb");
    PlanOptions options = plan_options(GOAL_INITIAL);
    options.method = METHOD_WPM;
    Plan plan;
    assert_false(plan_make(cluster, &options, &plan, &error));
    assert_int_equal(error.kind, ERROR_INPUT);
    support_expect_text(error.message, "wpm cannot plan for the Odd");
    cluster_free(cluster);
}

static void a_fleet_too_large_gets_the_rule_based_plan(void **state)
{
    (void)state;
    Error error;
    const Recipe recipe = generate_recipe(800, 1);
    Cluster *cluster = generate_cluster(&recipe, &error);
    Plan plan = plan_weighted(cluster, GOAL_COMPACT, WPM_DEFAULT_WEIGHTS);
    support_expect_text(plan.reason, "too large for wpm");
    PlanOptions options = plan_options(GOAL_COMPACT);
    options.method = METHOD_RULES;
    Plan rules = support_plan(cluster, &options);
    assert_memory_equal(plan.at, rules.at, (size_t)cluster->workload_count * sizeof(Slot));
    plan_free(&rules);
    plan_free(&plan);
    cluster_free(cluster);
}

/* Two unlike programmes agreeing checks both. They may differ in moves, which wpm counts its way.
 */
static void solved_to_the_end_it_agrees_with_exact(void **state)
{
    (void)state;
    for (int seed = 0; seed < 60; seed++) {
        Error error;
        Recipe recipe = generate_recipe(4, (uint64_t)seed);
        recipe.pending_percent = 40;
        recipe.model = catalog_find(seed % 3 ? "A100-80GB" : "RTX-PRO-6000");
        Cluster *cluster = generate_cluster(&recipe, &error);
        for (Goal goal = GOAL_INITIAL; goal <= GOAL_JOINT; goal++) {
            Plan wpm = plan_weighted(cluster, goal, WPM_DEFAULT_WEIGHTS);
            PlanOptions options = plan_options(goal);
            options.limits.allow_downtime = true;
            Plan exact = support_plan(cluster, &options);
            const Score ours = support_score(cluster, wpm.at);
            const Score best = support_score(cluster, exact.at);
            assert_int_equal(ours.of[TERM_PENDING], best.of[TERM_PENDING]);
            assert_int_equal(ours.of[TERM_GPUS], best.of[TERM_GPUS]);
            if (goal == GOAL_INITIAL || goal == GOAL_RECONFIGURE)
                assert_int_equal(ours.of[TERM_WASTAGE], best.of[TERM_WASTAGE]);
            plan_free(&wpm);
            plan_free(&exact);
        }
        cluster_free(cluster);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_gap_of_four_slices_is_three_partitions),
        cmocka_unit_test(a_4g_and_a_2g_partition_merge_into_six_slices),
        cmocka_unit_test(the_first_assumption_holds_for_every_model_but_thor),
        cmocka_unit_test(indexing_follows_the_order_of_the_goal),
        cmocka_unit_test(the_wastage_example_wastes_nothing),
        cmocka_unit_test(only_the_joint_programme_repartitions_for_a_4g),
        cmocka_unit_test(the_media_limit_counts_across_the_partitions_of_a_gpu),
        cmocka_unit_test(weights_decide_whether_a_gpu_is_worth_a_migration),
        cmocka_unit_test(a_model_that_breaks_the_first_assumption_is_refused),
        cmocka_unit_test(a_fleet_too_large_gets_the_rule_based_plan),
        cmocka_unit_test(solved_to_the_end_it_agrees_with_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
