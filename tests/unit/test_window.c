/* What a maintenance window asks of the engine: durations, trade-offs and plans made by hand. */
#include <stdlib.h>

#include "core/plan/tradeoff.h"
#include "tests/unit/support.h"

/* Four GPUs that fit on two, one cheaply and one dearly. */
static Cluster *scattered(void)
{
    Cluster *cluster = support_cluster("A100-80GB", 4);
    support_running(cluster, "4g.40gb", 0, 0);
    support_running(cluster, "4g.40gb", 1, 0);
    support_running(cluster, "3g.40gb", 2, 4);
    support_running(cluster, "1g.10gb", 3, 0);
    return cluster;
}

static void reads_and_writes_durations(void **state)
{
    (void)state;
    static const struct {
        const char *typed;
        double seconds;
        const char *shown;
    } cases[] = {{"45m", 2700, "45m"},
                 {"1h30m", 5400, "1h 30m"},
                 {"1.5 Hours", 5400, "1h 30m"},
                 {"170s", 170, "2m 50s"}};
    double seconds;
    Error error = {0};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_true(duration_parse("--window", cases[i].typed, false, &seconds, &error));
        assert_float_equal(seconds, cases[i].seconds, 1e-6);
        Text text = {0};
        duration_add(&text, seconds);
        assert_string_equal(text.bytes, cases[i].shown);
        text_free(&text);
    }
    static const char *const bad[] = {"45", "", "0s", "-5m", "5x", "1h30", "1e999s"};
    for (int i = 0; i < COUNT_OF(bad); i++)
        assert_false(duration_parse("--window", bad[i], false, &seconds, &error));
}

static void fits_the_best_plan_into_a_window(void **state)
{
    (void)state;
    Cluster *cluster = scattered();
    PlanOptions options = plan_options(GOAL_COMPACT);
    options.limits.timing.load_rate = 1;
    options.limits.timing.partition_seconds = 2;
    options.limits.window = 44;
    Plan plan = support_plan(cluster, &options);
    assert_int_equal(plan.status, STATUS_OPTIMAL);
    assert_int_equal(plan.after.gpus_used, 2);
    assert_float_equal(plan.cost.seconds, 40 + 2 + 2, 1e-6);
    plan_free(&plan);

    options.limits.window = 43;
    plan = support_plan(cluster, &options);
    assert_int_equal(plan.status, STATUS_OPTIMAL);
    assert_int_equal(plan.after.gpus_used, 3);
    assert_float_equal(plan.cost.seconds, 10 + 2 + 2, 1e-6);
    plan_free(&plan);
    cluster_free(cluster);
}

static void draws_the_trade_off_and_finds_each_point_again(void **state)
{
    (void)state;
    Cluster *cluster = scattered();
    const PlanOptions options = plan_options(GOAL_COMPACT);
    Tradeoff curve;
    Error error = {0};
    assert_true(tradeoff_make(cluster, AXIS_GPUS, &options, &curve, &error));
    const int moved[] = {0, 1, 5};
    assert_int_equal(curve.count, COUNT_OF(moved));
    assert_false(curve.sampled);
    for (int i = 0; i < COUNT_OF(moved); i++) {
        assert_int_equal(curve.points[i].gpus_used, 4 - i);
        assert_int_equal(curve.points[i].moved_size, moved[i]);
        const PlanOptions again = tradeoff_options(AXIS_GPUS, &options, &curve.points[i]);
        Plan plan = support_plan(cluster, &again);
        assert_int_equal(plan.after.gpus_used, 4 - i);
        plan_free(&plan);
    }
    cluster_free(cluster);
}

static void finds_the_fewest_moves_and_not_the_fewest_slices(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 3);
    support_running(cluster, "3g.40gb", 0, 0);
    support_running(cluster, "1g.10gb", 1, 0);
    support_running(cluster, "1g.10gb", 1, 1);
    cluster->workloads[support_running(cluster, "1g.10gb", 2, 0)].pinned = true;
    const int other = support_pending(cluster, "1g.10gb");
    const int wanted = support_pending(cluster, "4g.40gb");
    const PlanOptions options = plan_options(GOAL_INITIAL);
    Plan plan;
    Error error = {0};
    assert_true(plan_room_for(cluster, wanted, &options, &plan, &error));
    assert_true(slot_equal(plan.at[wanted], slot_at(0, 0)));
    assert_true(slot_pending(plan.at[other]));
    assert_int_equal(plan.cost.moves, 1);
    plan_free(&plan);
    cluster_free(cluster);
}

static void orders_a_swap_made_by_hand(void **state)
{
    (void)state;
    Cluster *cluster = scattered();
    Cluster *wanted = cluster_copy(cluster);
    Slot *at = wanted->at;
    at[0] = cluster->at[1];
    at[1] = cluster->at[0];
    const PlanOptions options = plan_options(GOAL_COMPACT);
    Plan plan;
    Error error = {0};
    assert_true(plan_by_hand(cluster, wanted, &options, &plan, &error));
    assert_int_equal(plan.at[0].gpu, 1);
    assert_int_equal(plan.cost.staging_moves, 1);
    assert_int_equal(plan.cost.waves, 3);
    plan_free(&plan);

    cluster->gpus[2].cordoned = cluster->gpus[3].cordoned = true;
    assert_false(plan_by_hand(cluster, wanted, &options, &plan, &error));
    support_expect_text(error.message, "allow downtime");
    at[0] = SLOT_PENDING;
    assert_false(plan_by_hand(cluster, wanted, &options, &plan, &error));
    support_expect_text(error.message, "w1 was running");
    cluster_free(wanted);
    cluster_free(cluster);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_and_writes_durations),
        cmocka_unit_test(fits_the_best_plan_into_a_window),
        cmocka_unit_test(draws_the_trade_off_and_finds_each_point_again),
        cmocka_unit_test(finds_the_fewest_moves_and_not_the_fewest_slices),
        cmocka_unit_test(orders_a_swap_made_by_hand),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
