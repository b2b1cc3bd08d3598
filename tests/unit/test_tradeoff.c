/* The trade-offs of nodes and cost against slices moved, and of a goal against the wait. */
#include <string.h>

#include "core/plan/tradeoff.h"
#include "tests/unit/support.h"

/* Counted apart from the metrics, which made the plan's own figure. */
static double price_of_nodes_used(const Cluster *cluster, const Plan *plan)
{
    double price = 0;
    for (int n = 0; n < cluster->node_count; n++) {
        bool used = false;
        for (int w = 0; w < cluster->workload_count; w++)
            used |= plan->at[w].gpu != NO_GPU && cluster->gpus[plan->at[w].gpu].node == n;
        if (used)
            price += cluster_node_cost(&cluster->nodes[n]);
    }
    return price;
}

/* The curve must be these "value/spent" points, and each point's plan must give it again. */
static void expect_curve(const char *scenario, TradeoffAxis axis, const PlanOptions *options,
                         const char *expected)
{
    Cluster *cluster = support_parse(scenario, strlen(scenario));
    Tradeoff curve;
    Error error = {0};
    assert_true(tradeoff_make(cluster, axis, options, &curve, &error));
    Text text = {0};
    text_add(&text, tradeoff_value(&curve).key);
    for (const TradeoffPoint *point = curve.points; point != END_OF(curve.points, curve.count);
         point++) {
        text_addf(&text, " %g/", point->value);
        tradeoff_add_figure(tradeoff_axis_info(axis)->spent, point->spent, &text);
        Plan plan;
        assert_true(tradeoff_plan(cluster, axis, options, point, &plan, &error));
        assert_int_equal(plan.cost.moved_size, point->moved_size);
        assert_true(plan.after.node_cost == price_of_nodes_used(cluster, &plan));
        assert_true(plan.after.node_cost == point->node_cost);
        plan_free(&plan);
    }
    assert_string_equal(text.bytes, expected);
    assert_false(curve.sampled);
    text_free(&text);
    cluster_free(cluster);
}

static const char PRICED[] = "version: 1\nmodel: A30\n"
                             "nodes:\n"
                             "- {name: a, gpus: 1, cost: 1.5}\n"
                             "- {name: b, gpus: 1, cost: 2}\n"
                             "- {name: c, gpus: 1, cost: 4}\n"
                             "workloads:\n"
                             "- {name: x, profile: 1g.6gb, gpu: a/0, start: 0}\n"
                             "- {name: y, profile: 1g.6gb, gpu: b/0, start: 0}\n"
                             "- {name: z, profile: 2g.12gb, gpu: c/0, start: 0}\n"
                             "- {name: queued, profile: 4g.24gb}\n";

static void nodes_and_cost_leave_pending_workloads_out(void **state)
{
    (void)state;
    const PlanOptions options = plan_options(GOAL_COMPACT);
    expect_curve(PRICED, AXIS_NODES, &options, "nodes_used 3/0 2/1 1/2");
    expect_curve(PRICED, AXIS_COST, &options, "node_cost 7.5/0 5.5/1 3.5/2 1.5/3");
}

static void only_waits_that_gain_are_points(void **state)
{
    (void)state;
    const char *jobs = "version: 1\nmodel: A30\nnodes: [{name: a, gpus: 2}]\n"
                       "workloads:\n"
                       "- {name: j1, profile: 2g.12gb, gpu: a/0, start: 0, ends_in: 10m}\n"
                       "- {name: j2, profile: 2g.12gb, gpu: a/0, start: 2, ends_in: 1h}\n"
                       "- {name: j3, profile: 4g.24gb, gpu: a/1, start: 0, ends_in: 3h}\n"
                       "- {name: queued, profile: 4g.24gb, replicas: 2}\n";
    PlanOptions options = plan_options(GOAL_INITIAL);
    expect_curve(jobs, AXIS_WAIT, &options, "pending_size 8/0s 4/1h 0/3h");
    options.limits.wait = 2 * 3600;
    expect_curve(jobs, AXIS_WAIT, &options, "pending_size 8/0s 4/1h");

    Cluster *cluster = support_parse(PRICED, strlen(PRICED));
    Tradeoff curve;
    Error error = {0};
    options.limits.wait = 0;
    assert_false(tradeoff_make(cluster, AXIS_WAIT, &options, &curve, &error));
    support_expect_text(error.message, "no job to wait for");
    cluster_free(cluster);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nodes_and_cost_leave_pending_workloads_out),
        cmocka_unit_test(only_waits_that_gain_are_points),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
