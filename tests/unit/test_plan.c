/* Whole plans: staging, downtime, limits and truthful labels. */
#include <stdlib.h>

#include "core/problem/replay.h"
#include "tests/unit/support.h"

/* Full GPUs whose first and last instances must trade places to end the wastage. */
static Cluster *deadlocked(int full, int spare)
{
    Cluster *cluster = support_cluster("A100-80GB", full + spare);
    for (int gpu = 0; gpu < full; gpu++) {
        support_running(cluster, "1g.20gb", gpu, 0);
        support_running(cluster, "2g.20gb", gpu, 2);
        for (int start = 4; start <= 6; start++)
            support_running(cluster, "1g.10gb", gpu, start);
    }
    return cluster;
}

static int wastage(const Metrics *metrics)
{
    return metrics->compute_wastage + metrics->memory_wastage;
}

static void stages_through_a_spare_gpu(void **state)
{
    (void)state;
    Cluster *cluster = deadlocked(1, 1);
    cluster->workloads[1].pinned = true;
    const PlanOptions options = plan_options(GOAL_RECONFIGURE);
    Plan plan = support_plan(cluster, &options);
    assert_int_equal(plan.status, STATUS_OPTIMAL);
    assert_int_equal(wastage(&plan.after), 0);
    assert_int_equal(plan.cost.moves, 2);
    assert_int_equal(plan.cost.staging_moves, 1);
    assert_int_equal(plan.cost.downtime, 0);
    assert_int_equal(plan.cost.waves, 3);
    plan_free(&plan);
    cluster_free(cluster);
}

static void stops_a_workload_only_when_allowed(void **state)
{
    (void)state;
    Cluster *cluster = deadlocked(1, 0);
    PlanOptions options = plan_options(GOAL_RECONFIGURE);
    Plan plan = support_plan(cluster, &options);
    assert_int_equal(plan.status, STATUS_FEASIBLE);
    assert_int_equal(plan.schedule.count, 0);
    assert_true(plan.downtime_gains);
    assert_int_equal(plan.bound.of[TERM_WASTAGE], 0);
    support_expect_text(plan.reason, "without downtime");
    plan_free(&plan);

    options.limits.allow_downtime = true;
    plan = support_plan(cluster, &options);
    assert_int_equal(plan.status, STATUS_OPTIMAL);
    assert_int_equal(plan.cost.downtime, 1);
    plan_free(&plan);
    cluster_free(cluster);
}

static void does_what_it_can_beside_a_deadlock(void **state)
{
    (void)state;
    Cluster *cluster = deadlocked(1, 0);
    const int a30 = registry_find_model(cluster->registry, "A30");
    for (int i = 0; i < 2; i++)
        support_running(cluster, "1g.6gb", cluster_add_gpu(cluster, a30), 0);
    const PlanOptions options = plan_options(GOAL_RECONFIGURE);
    Plan plan = support_plan(cluster, &options);
    assert_int_equal(plan.status, STATUS_FEASIBLE);
    assert_int_equal(plan.after.gpus_used, 2);
    assert_int_equal(plan.cost.moves, 1);
    plan_free(&plan);
    cluster_free(cluster);
}

/* The +me instance cannot move on its own GPU, so others have to make way for it first. */
static void finds_a_long_way_round_on_a_crowded_cluster(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 2);
    support_running(cluster, "3g.40gb", 0, 0);
    support_running(cluster, "3g.40gb", 0, 4);
    support_running(cluster, "1g.10gb", 1, 0);
    support_running(cluster, "1g.10gb", 1, 2);
    support_running(cluster, "1g.10gb+me", 1, 5);
    const PlanOptions options = plan_options(GOAL_RECONFIGURE);
    Plan plan = support_plan(cluster, &options);
    assert_int_equal(wastage(&plan.after), 0);
    assert_int_equal(plan.cost.downtime, 0);
    /* Those that make way count as moved, so the bound is not met. */
    assert_int_equal(plan.status, STATUS_FEASIBLE);
    assert_true(plan.cost.moved_size > plan.bound.of[TERM_MOVED]);
    plan_free(&plan);
    cluster_free(cluster);
}

static void stops_more_workloads_to_keep_to_a_wave_limit(void **state)
{
    (void)state;
    Cluster *cluster = deadlocked(8, 0);
    PlanOptions options = plan_options(GOAL_RECONFIGURE);
    options.limits.allow_downtime = true;
    Plan slow = support_plan(cluster, &options);
    options.limits.max_waves = 2;
    Plan fast = support_plan(cluster, &options);
    assert_int_equal(slow.cost.downtime, 1);
    assert_int_equal(fast.status, STATUS_OPTIMAL);
    assert_int_equal(fast.cost.waves, 2);
    assert_int_equal(wastage(&fast.after), wastage(&slow.after));
    plan_free(&slow);
    plan_free(&fast);
    cluster_free(cluster);
}

static void leaves_running_what_cannot_leave_a_drain(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 2);
    const int large = support_running(cluster, "4g.40gb", 0, 0);
    const int small = support_running(cluster, "2g.20gb", 0, 4);
    support_running(cluster, "4g.40gb", 1, 0);
    cluster->gpus[0].drained = true;
    const PlanOptions options = plan_options(GOAL_INITIAL);
    Plan plan = support_plan(cluster, &options);
    assert_int_equal(plan.at[large].gpu, 0);
    assert_int_equal(plan.at[small].gpu, 1);
    assert_int_equal(plan.after.stranded_size, 4);
    assert_true(plan_falls_short(&plan));
    plan_free(&plan);
    cluster_free(cluster);
}

static void fills_one_node_in_the_papers_order_of_starts(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 2);
    cluster_add_node(cluster, "m");
    cluster_add_gpu(cluster, 0);
    support_running(cluster, "7g.80gb", cluster_add_gpu(cluster, 0), 0);
    const int workload = support_pending(cluster, "2g.20gb");
    const PlanOptions options = plan_options(GOAL_INITIAL);
    Plan plan = support_plan(cluster, &options);
    assert_true(slot_equal(plan.at[workload], slot_at(2, 4)));
    plan_free(&plan);
    cluster_free(cluster);
}

static void puts_slow_steps_in_the_same_capped_wave(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 1);
    for (int i = 0; i < 4; i++) {
        const int index = support_pending(cluster, "1g.10gb");
        cluster->workloads[index].has_load_seconds = true;
        cluster->workloads[index].load_seconds = i % 2 ? 600 : 10;
    }
    PlanOptions options = plan_options(GOAL_INITIAL);
    options.limits.max_parallel = 2;
    Plan plan = support_plan(cluster, &options);
    assert_float_equal(plan.cost.seconds, 605 + 15, 1e-6);
    plan_free(&plan);
    cluster_free(cluster);
}

static void expect_sound(const Cluster *cluster, const PlanOptions *options)
{
    Plan plan = support_plan(cluster, options);
    Error error = {0};
    Slot *at = replay_all(cluster, &plan.schedule, &error);
    assert_non_null(at);
    bool *moved = alloc_array(cluster->workload_count, sizeof *moved);
    int moves = 0;
    for (int s = 0; s < plan.schedule.count; s++) {
        const Step *step = &plan.schedule.steps[s];
        assert_true(goal_may_touch(options->goal, cluster, step->workload));
        assert_true(options->limits.allow_downtime || step->action != ACTION_STOP);
        assert_true(options->limits.max_parallel == NO_LIMIT ||
                    schedule_wave_end(&plan.schedule, s) - s <= options->limits.max_parallel);
        assert_true(step->waits_for == NO_STEP ||
                    plan.schedule.steps[step->waits_for].wave < step->wave);
        moves += !slot_pending(step->from) && !moved[step->workload];
        moved[step->workload] |= !slot_pending(step->from);
    }
    for (int w = 0; w < cluster->workload_count; w++) {
        assert_true(slot_equal(at[w], plan.at[w]));
        assert_true(slot_pending(cluster->at[w]) || !slot_pending(at[w]));
    }
    assert_true(options->limits.max_moves == NO_LIMIT || moves <= options->limits.max_moves);
    assert_true(options->limits.max_waves == NO_LIMIT ||
                plan.cost.waves <= options->limits.max_waves);
    assert_true(options->limits.window == NO_LIMIT || plan.cost.seconds <= options->limits.window);

    assert_int_equal(plan.cost.moves, moves);
    Problem problem = problem_new(cluster, options->goal, &options->limits);
    const Score score = problem_score(&problem, at, &plan.after, &plan.cost);
    const Score idle = problem_score(&problem, cluster->at, &plan.before, &(Cost){0});
    problem_free(&problem);
    assert_true(goal_compare(options->goal, &score, &idle) <= 0);
    const int gap = goal_compare(options->goal, &score, &plan.bound);
    assert_int_equal(gap, plan.status != STATUS_OPTIMAL);
    assert_int_equal(plan.reason[0] != '\0', plan.status != STATUS_OPTIMAL);
    free(moved);
    free(at);
    plan_free(&plan);
}

static void every_plan_replays_within_its_limits(void **state)
{
    (void)state;
    static const char *const models[][4] = {{"A100-80GB", NULL},
                                            {"A100-80GB", "A100-40GB", "A30", NULL},
                                            {"RTX-PRO-6000", NULL},
                                            {"Rubin-280GB", NULL}};
    for (int seed = 1; seed <= 330; seed++) {
        const int gpus = 1 + seed % 11;
        const RandomCluster shape = {models[seed % 4],       gpus,     1 + seed % 2,
                                     gpus * (2 + seed % 13), seed % 6, seed % 3 == 0};
        Cluster *cluster = support_random(&shape, seed);
        PlanOptions options = plan_options(seed % GOAL_ROLL);
        /* All this holds however far the search gets, and a few would go on for long. */
        options.limits.time_limit = 2;
        expect_sound(cluster, &options);
        options.limits.allow_downtime = seed / 2 % 2;
        options.limits.max_moves = seed / 3 % 3 ? NO_LIMIT : seed % 7;
        options.limits.max_waves = seed / 5 % 2 ? NO_LIMIT : 1 + seed / 10 % 5;
        options.limits.max_parallel = seed / 7 % 3 ? NO_LIMIT : 1 + seed % 3;
        options.limits.window = seed / 11 % 3 ? NO_LIMIT : 60 + 3 * seed;
        expect_sound(cluster, &options);
        cluster_free(cluster);
    }
}

static void with_no_time_it_still_gives_a_legal_plan(void **state)
{
    (void)state;
    static const char *const models[] = {"A100-80GB", NULL};
    Cluster *cluster = support_random(&(RandomCluster){models, 64, 8, 120, 30, true}, 1);
    PlanOptions options = plan_options(GOAL_JOINT);
    options.limits.time_limit = 0;
    expect_sound(cluster, &options);
    cluster_free(cluster);
}

static void with_no_time_counting_still_bounds_the_gpus(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 5);
    for (int gpu = 0; gpu < 5; gpu++)
        support_running(cluster, "3g.40gb", gpu, 0);
    PlanOptions options = plan_options(GOAL_COMPACT);
    options.limits.time_limit = 0;
    Plan plan = support_plan(cluster, &options);
    assert_int_equal(plan.status, STATUS_FEASIBLE);
    assert_int_equal(plan.bound.of[TERM_GPUS], 3);
    plan_free(&plan);
    cluster_free(cluster);
}

static void plans_an_empty_cluster(void **state)
{
    (void)state;
    for (int gpus = 0; gpus < 2; gpus++) {
        Cluster *cluster = gpus ? support_cluster("A30", gpus) : cluster_new();
        for (int workloads = 0; workloads < 2; workloads++) {
            for (Goal goal = 0; goal < GOAL_ROLL; goal++) {
                const PlanOptions options = plan_options(goal);
                expect_sound(cluster, &options);
            }
            support_pending(cluster, "1g.10gb");
        }
        cluster_free(cluster);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stages_through_a_spare_gpu),
        cmocka_unit_test(stops_a_workload_only_when_allowed),
        cmocka_unit_test(does_what_it_can_beside_a_deadlock),
        cmocka_unit_test(finds_a_long_way_round_on_a_crowded_cluster),
        cmocka_unit_test(stops_more_workloads_to_keep_to_a_wave_limit),
        cmocka_unit_test(leaves_running_what_cannot_leave_a_drain),
        cmocka_unit_test(fills_one_node_in_the_papers_order_of_starts),
        cmocka_unit_test(puts_slow_steps_in_the_same_capped_wave),
        cmocka_unit_test(every_plan_replays_within_its_limits),
        cmocka_unit_test(with_no_time_it_still_gives_a_legal_plan),
        cmocka_unit_test(with_no_time_counting_still_bounds_the_gpus),
        cmocka_unit_test(plans_an_empty_cluster),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
