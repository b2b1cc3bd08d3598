/* Services, groups, static nodes, jobs and purchases, on clusters small enough to work out. */
#include <stdio.h>
#include <stdlib.h>

#include "core/model/headroom.h"
#include "core/model/misfit.h"
#include "core/problem/repartition.h"
#include "core/problem/replay.h"
#include "tests/unit/support.h"

/* Of A100-80GB GPUs. The nodes are n0, n1 and so on. */
static Cluster *fleet(int nodes, int gpus_per_node)
{
    Cluster *cluster = cluster_new();
    for (int n = 0; n < nodes; n++) {
        char name[16];
        snprintf(name, sizeof name, "n%d", n);
        cluster_add_node(cluster, name);
        for (int g = 0; g < gpus_per_node; g++)
            cluster_add_gpu(cluster, registry_find_model(cluster->registry, "A100-80GB"));
    }
    return cluster;
}

/* Of all the workloads so far that have none. */
static Service *make_service(Cluster *cluster, const char *name)
{
    const int service = cluster_add_service(cluster, name);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (cluster->workloads[w].service == NO_SERVICE)
            cluster->workloads[w].service = service;
    }
    return &cluster->services[service];
}

static void make_group(Cluster *cluster, int first, int second)
{
    cluster->workloads[first].group = cluster->workloads[second].group =
        registry_add_label(cluster->registry, "pod");
}

static int add_job(Cluster *cluster, int gpu, double ends_in)
{
    const int index = support_running(cluster, "7g.80gb", gpu, 0);
    Workload *job = &cluster->workloads[index];
    job->job = job->has_end = true;
    job->ends_in = ends_in;
    return index;
}

static void make_static(Cluster *cluster, int node, const char *profile)
{
    cluster_set_manager(cluster, node, MANAGER_GPU_OPERATOR);
    for (int i = 0; i < cluster->nodes[node].gpu_count; i++) {
        const int gpu = cluster->nodes[node].first_gpu + i;
        cluster->gpus[gpu].layout = repartition_uniform(cluster_model(cluster, gpu), profile);
    }
}

static Plan proved(const Cluster *cluster, const PlanOptions *options)
{
    const Plan plan = support_plan(cluster, options);
    assert_int_equal(plan.status, STATUS_OPTIMAL);
    return plan;
}

static Plan proved_for(const Cluster *cluster, Goal goal)
{
    const PlanOptions options = plan_options(goal);
    return proved(cluster, &options);
}

static void finish(Cluster *cluster, Plan *plan)
{
    plan_free(plan);
    cluster_free(cluster);
}

static MisfitKind misfit_of(const Cluster *cluster, const Slot *at, int workload)
{
    Board board = board_new(cluster, at);
    Misfit *misfits = misfit_find_all(&board, at);
    const MisfitKind kind = misfits[workload].kind;
    assert_int_equal(misfit_find(&board, workload).kind, kind);
    free(misfits);
    board_free(&board);
    return kind;
}

static void a_limit_leaves_a_replica_pending_and_is_named(void **state)
{
    (void)state;
    Cluster *cluster = fleet(2, 2);
    for (int i = 0; i < 3; i++)
        support_pending(cluster, "1g.10gb");
    make_service(cluster, "web")->max_per[LEVEL_NODE] = 1;
    Plan plan = proved_for(cluster, GOAL_INITIAL);
    assert_int_equal(plan.after.pending_count, 1);
    for (int w = 0; w < 3; w++) {
        if (slot_pending(plan.at[w]))
            assert_int_equal(misfit_of(cluster, plan.at, w), MISFIT_PER_NODE);
    }
    finish(cluster, &plan);
}

static void replicas_are_set_apart_where_that_is_free(void **state)
{
    (void)state;
    Cluster *cluster = fleet(2, 1);
    for (int service = 0; service < 2; service++) {
        support_pending(cluster, "2g.20gb");
        support_pending(cluster, "2g.20gb");
        make_service(cluster, service ? "web" : "speech");
    }
    support_running(cluster, "3g.40gb", 0, 4);
    support_running(cluster, "3g.40gb", 1, 4);
    Plan plan = proved_for(cluster, GOAL_INITIAL);
    assert_int_not_equal(plan.at[0].gpu, plan.at[1].gpu);
    assert_int_not_equal(plan.at[2].gpu, plan.at[3].gpu);
    finish(cluster, &plan);
}

static void spread_moves_the_smaller_replica(void **state)
{
    (void)state;
    Cluster *cluster = fleet(2, 1);
    support_running(cluster, "3g.40gb", 0, 4);
    support_running(cluster, "1g.10gb", 0, 0);
    make_service(cluster, "web")->max_per[LEVEL_GPU] = 1;
    Plan plan = proved_for(cluster, GOAL_SPREAD);
    assert_int_equal(plan.before.crowding, 1);
    assert_int_equal(plan.after.crowding, 0);
    assert_int_equal(plan.cost.moved_size, 1);
    finish(cluster, &plan);
}

static void spread_bounds_what_it_moves_on_a_large_cluster(void **state)
{
    (void)state;
    Cluster *cluster = fleet(200, 2);
    for (int n = 0; n < 200; n++) {
        char name[16];
        snprintf(name, sizeof name, "s%d", n);
        support_running(cluster, "1g.10gb", 2 * n, 0);
        support_running(cluster, "2g.20gb", 2 * n + 1, 0);
        make_service(cluster, name)->max_per[LEVEL_NODE] = 1;
    }
    const PlanOptions options = plan_options(GOAL_SPREAD);
    Plan plan = support_plan(cluster, &options);
    assert_int_equal(plan.after.crowding, 0);
    assert_int_equal(plan.cost.moved_size, 200);
    assert_int_equal(plan.bound.of[TERM_MOVED], 200);
    finish(cluster, &plan);
}

static void max_surge_moves_replicas_one_by_one(void **state)
{
    (void)state;
    Cluster *cluster = fleet(2, 1);
    for (int i = 0; i < 3; i++)
        support_running(cluster, "2g.20gb", 0, 2 * i);
    make_service(cluster, "web")->max_surge = 1;
    cluster->gpus[0].drained = true;
    Plan plan = proved_for(cluster, GOAL_INITIAL);
    assert_int_equal(plan.after.stranded_size, 0);
    assert_int_equal(plan.cost.waves, 3);
    finish(cluster, &plan);
}

static void a_higher_priority_outranks_more_slices(void **state)
{
    (void)state;
    Cluster *cluster = fleet(1, 1);
    support_pending(cluster, "7g.80gb");
    const int urgent = support_pending(cluster, "1g.10gb");
    cluster->workloads[urgent].has_priority = true;
    cluster->workloads[urgent].priority = 5;
    Plan plan = proved_for(cluster, GOAL_INITIAL);
    assert_false(slot_pending(plan.at[urgent]));
    finish(cluster, &plan);
}

static void a_group_is_placed_whole_or_not_at_all(void **state)
{
    (void)state;
    Cluster *cluster = fleet(2, 1);
    const int first = support_pending(cluster, "4g.40gb");
    make_group(cluster, first, support_pending(cluster, "4g.40gb"));
    Plan plan = proved_for(cluster, GOAL_JOINT);
    assert_int_equal(plan.after.pending_count, 2);
    assert_int_equal(misfit_of(cluster, plan.at, first), MISFIT_GROUP);
    finish(cluster, &plan);
}

static void a_resize_takes_the_slices_of_what_is_retired(void **state)
{
    (void)state;
    Cluster *cluster = fleet(1, 1);
    const int old = support_running(cluster, "4g.40gb", 0, 0);
    const int grown = support_running(cluster, "3g.40gb", 0, 4);
    cluster->workloads[old].retire = true;
    cluster_resize(cluster, grown, cluster->workloads[old].need);
    Plan plan = proved_for(cluster, GOAL_INITIAL);
    assert_int_equal(plan.schedule.count, 2);
    assert_int_equal(plan.schedule.steps[0].action, ACTION_REMOVE);
    assert_int_equal(plan.schedule.steps[1].action, ACTION_MOVE);
    assert_int_equal(plan.after.unresized, 0);
    finish(cluster, &plan);
}

static void a_static_node_is_emptied_before_its_layout_changes(void **state)
{
    (void)state;
    Cluster *cluster = fleet(2, 1);
    support_running(cluster, "1g.10gb", 0, 0);
    support_running(cluster, "1g.10gb", 1, 0);
    support_running(cluster, "1g.10gb", 1, 1);
    const int large = support_pending(cluster, "3g.40gb");
    make_static(cluster, 0, "1g.10gb");
    make_static(cluster, 1, "1g.10gb");
    assert_int_equal(misfit_of(cluster, cluster->at, large), MISFIT_NO_IDLE);
    PlanOptions options = plan_options(GOAL_MAKE_ROOM);
    Plan plan = proved(cluster, &options);
    assert_int_equal(plan.schedule.count, 3);
    assert_int_equal(plan.schedule.steps[1].action, ACTION_REPARTITION);
    assert_int_equal(plan.schedule.steps[1].node, 0);
    assert_int_equal(plan.cost.waves, 3);

    /* The same, as a user would make it. */
    Cluster *wanted = cluster_copy(cluster);
    plan_apply(&plan, wanted);
    plan_free(&plan);
    Error error = {0};
    assert_true(plan_by_hand(cluster, wanted, &options, &plan, &error));
    assert_int_equal(plan.cost.repartitions, 1);
    finish(wanted, &plan);

    options.limits.max_repartitions = 0;
    plan = proved(cluster, &options);
    assert_int_equal(plan.schedule.count, 0);
    finish(cluster, &plan);
}

static void waits_no_longer_than_it_gains_by(void **state)
{
    (void)state;
    Cluster *cluster = fleet(4, 1);
    static const double ends[] = {9000, 600, 7200, 1800};
    for (int gpu = 0; gpu < 4; gpu++)
        add_job(cluster, gpu, ends[gpu]);
    support_pending(cluster, "7g.80gb");
    support_pending(cluster, "7g.80gb");
    static const struct {
        double wait;
        int waited;
        int pending;
    } cases[] = {{0, 0, 2}, {599, 0, 2}, {600, 600, 1}, {1799, 600, 1}, {36000, 1800, 0}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        PlanOptions options = plan_options(GOAL_MAKE_ROOM);
        options.limits.wait = cases[i].wait;
        Plan plan = proved(cluster, &options);
        assert_int_equal((int)plan.cost.waited_seconds, cases[i].waited);
        assert_int_equal(plan.after.pending_count, cases[i].pending);
        assert_int_equal(plan.cost.waits, 2 - cases[i].pending);
        plan_free(&plan);
    }
    cluster_free(cluster);
}

static void a_job_is_restarted_only_if_it_may_be(void **state)
{
    (void)state;
    Cluster *cluster = fleet(2, 1);
    const int job = add_job(cluster, 0, 9000);
    cluster->gpus[0].drained = true;
    PlanOptions options = plan_options(GOAL_INITIAL);
    options.limits.allow_downtime = true;
    Plan plan = proved(cluster, &options);
    assert_int_equal(plan.schedule.count, 0);
    assert_int_equal(misfit_of(cluster, plan.at, job), MISFIT_JOB);
    plan_free(&plan);
    cluster->workloads[job].restartable = true;
    plan = proved(cluster, &options);
    assert_int_equal(plan.schedule.count, 2);
    assert_int_equal(plan.schedule.steps[0].action, ACTION_STOP);
    finish(cluster, &plan);
}

static void consolidate_keeps_the_cheaper_node(void **state)
{
    (void)state;
    Cluster *cluster = fleet(2, 2);
    support_running(cluster, "7g.80gb", 0, 0);
    support_running(cluster, "1g.10gb", 2, 0);
    cluster->nodes[0].has_cost = cluster->nodes[1].has_cost = true;
    cluster->nodes[0].cost = 32.8;
    cluster->nodes[1].cost = 32.7;
    Plan plan = proved_for(cluster, GOAL_CONSOLIDATE);
    assert_int_equal(plan.at[0].gpu, 3);
    assert_int_equal(plan.cost.moves, 1);
    finish(cluster, &plan);
}

static void buys_the_cheapest_nodes_and_none_where_moves_do(void **state)
{
    (void)state;
    Cluster *cluster = fleet(1, 2);
    support_running(cluster, "1g.10gb", 0, 0);
    support_running(cluster, "1g.10gb", 1, 0);
    support_pending(cluster, "7g.80gb");
    PlanOptions options = plan_options(GOAL_MAKE_ROOM);
    Error error = {0};
    assert_true(purchase_parse(&options.buy, "--buy", "A100-80GB:1:3", &error));
    assert_true(purchase_parse(&options.buy, "--buy", "H100-80GB:4:10", &error));
    Plan plan = proved(cluster, &options);
    assert_int_equal(plan.bought[0] + plan.bought[1] + plan.after.pending_count, 0);
    plan_free(&plan);

    for (int i = 0; i < 5; i++)
        support_pending(cluster, "7g.80gb");
    plan = proved(cluster, &options);
    assert_int_equal(plan.bought[0], 1);
    assert_int_equal(plan.bought[1], 1);
    plan_add_purchase(&plan, cluster);
    assert_int_equal(cluster->gpu_count, 7);
    Slot *at = replay_all(cluster, &plan.schedule, &error);
    assert_non_null(at);
    assert_int_equal(metrics_measure(cluster, at).pending_count, 0);
    free(at);
    finish(cluster, &plan);
}

static void buys_a_node_for_each_replica_that_needs_one(void **state)
{
    (void)state;
    Cluster *cluster = fleet(1, 8);
    for (int i = 0; i < 7; i++)
        support_pending(cluster, "1g.10gb");
    make_service(cluster, "web")->max_per[LEVEL_NODE] = 1;
    PlanOptions options = plan_options(GOAL_INITIAL);
    Error error = {0};
    assert_true(purchase_parse(&options.buy, "--buy", "A100-80GB:8", &error));
    Plan plan = proved(cluster, &options);
    assert_int_equal(plan.bought[0], 6);
    assert_int_equal(plan.after.pending_count, 0);
    finish(cluster, &plan);
}

static void the_papers_methods_refuse_a_rule_by_name(void **state)
{
    (void)state;
    Cluster *cluster = fleet(2, 1);
    support_pending(cluster, "1g.10gb");
    make_service(cluster, "web")->max_per[LEVEL_NODE] = 1;
    for (Method method = METHOD_WPM; method < METHOD_COUNT; method++) {
        PlanOptions options = plan_options(GOAL_INITIAL);
        options.method = method;
        Plan plan;
        Error error = {0};
        assert_false(plan_make(cluster, &options, &plan, &error));
        support_expect_text(error.message, "cannot honour max_per_node");
        options.goal = GOAL_CONSOLIDATE;
        assert_false(plan_make(cluster, &options, &plan, &error));
        support_expect_text(error.message, "cannot plan consolidate");
    }
    cluster_free(cluster);
}

static void expect_refused(const Cluster *cluster, Schedule *steps, const char *why)
{
    Error error = {0};
    for (int s = 0; s < steps->count; s++)
        steps->steps[s].wave = 1;
    assert_null(replay_all(cluster, steps, &error));
    support_expect_text(error.message, why);
    schedule_free(steps);
}

static void the_replay_refuses_what_breaks_a_rule(void **state)
{
    (void)state;
    Cluster *cluster = fleet(3, 1);
    support_running(cluster, "1g.10gb", 0, 0);
    support_running(cluster, "1g.10gb", 0, 1);
    Service *service = make_service(cluster, "web");
    const Slot *at = cluster->at;
    Schedule steps = {0};

    service->max_surge = 1;
    schedule_add(&steps, 0, at[0], slot_at(1, 0), false);
    schedule_add(&steps, 1, at[1], slot_at(2, 0), false);
    expect_refused(cluster, &steps, "max_surge");

    service->max_unavailable = 0;
    schedule_add(&steps, 0, at[0], SLOT_PENDING, false);
    expect_refused(cluster, &steps, "max_unavailable");

    /* Both copies count during a move. */
    service->max_per[LEVEL_NODE] = 2;
    schedule_add(&steps, 0, at[0], slot_at(0, 2), false);
    expect_refused(cluster, &steps, "max_per_node");

    make_group(cluster, 0, 1);
    schedule_add(&steps, 0, at[0], slot_at(1, 0), false);
    expect_refused(cluster, &steps, "rest of its group");
    schedule_add(&steps, 0, at[0], slot_at(1, 0), false);
    schedule_add(&steps, 1, at[1], slot_at(2, 0), false);
    expect_refused(cluster, &steps, "split");

    make_static(cluster, 0, "1g.10gb");
    schedule_add_node(&steps, cluster, 0, &cluster->gpus[0].layout);
    expect_refused(cluster, &steps, "not empty");

    schedule_add(&steps, 0, at[0], SLOT_ENDED, false);
    expect_refused(cluster, &steps, "no known end");
    cluster->workloads[0].job = true;
    schedule_add(&steps, 0, at[0], slot_at(1, 0), false);
    expect_refused(cluster, &steps, "would lose its work");
    cluster_free(cluster);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_limit_leaves_a_replica_pending_and_is_named),
        cmocka_unit_test(replicas_are_set_apart_where_that_is_free),
        cmocka_unit_test(spread_moves_the_smaller_replica),
        cmocka_unit_test(spread_bounds_what_it_moves_on_a_large_cluster),
        cmocka_unit_test(max_surge_moves_replicas_one_by_one),
        cmocka_unit_test(a_higher_priority_outranks_more_slices),
        cmocka_unit_test(a_group_is_placed_whole_or_not_at_all),
        cmocka_unit_test(a_resize_takes_the_slices_of_what_is_retired),
        cmocka_unit_test(a_static_node_is_emptied_before_its_layout_changes),
        cmocka_unit_test(waits_no_longer_than_it_gains_by),
        cmocka_unit_test(a_job_is_restarted_only_if_it_may_be),
        cmocka_unit_test(consolidate_keeps_the_cheaper_node),
        cmocka_unit_test(buys_the_cheapest_nodes_and_none_where_moves_do),
        cmocka_unit_test(buys_a_node_for_each_replica_that_needs_one),
        cmocka_unit_test(the_papers_methods_refuse_a_rule_by_name),
        cmocka_unit_test(the_replay_refuses_what_breaks_a_rule),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
