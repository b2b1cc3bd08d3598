/* Random clusters with services, groups, static nodes and jobs: every plan keeps the rules, and
 * what it claims is true. */
#include <stdlib.h>

#include "core/model/resources.h"
#include "core/problem/replay.h"
#include "tests/unit/brute_force.h"
#include "tests/unit/random_rules.h"
#include "tests/unit/support.h"

static const char *const SEVEN[] = {"A100-80GB", NULL};
static const char *const FOUR[] = {"A30", NULL};
static const char *const MIXED[] = {"A100-80GB", "H100-80GB", "A30", NULL};

static Plan plan_for_seed(const Cluster *cluster, const PlanOptions *options, int seed)
{
    Plan plan;
    Error error = {0};
    if (!plan_make(cluster, options, &plan, &error))
        fail_msg("seed %d: %s", seed, error.message);
    return plan;
}

/* Apart from the replay: it counts, wave by wave, from the steps alone. */
static int count_replicas(const Cluster *cluster, const Slot *at, int service, Level level, int gpu)
{
    int count = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        const bool here = !slot_pending(at[w]) && cluster_domain(cluster, level, at[w].gpu) ==
                                                      cluster_domain(cluster, level, gpu);
        const bool counted =
            !cluster_leads(cluster, w) && (level != LEVEL_GPU || at[w - 1].gpu == at[w].gpu);
        count += here && !counted && cluster->workloads[w].service == service;
    }
    return count;
}

/* The second copies that a wave's moves leave in a domain until it ends. */
static int count_leaving(const Cluster *cluster, const Step *first, const Step *end, int service,
                         Level level, int gpu)
{
    int count = 0;
    for (const Step *step = first; level != LEVEL_ZONE && step < end; step++)
        count +=
            step->action == ACTION_MOVE && cluster_leads(cluster, step->workload) &&
            cluster->workloads[step->workload].service == service &&
            cluster_domain(cluster, level, step->from.gpu) == cluster_domain(cluster, level, gpu);
    return count;
}

static Quantity cpu_of(const Cluster *cluster, int amounts)
{
    const Amount *cpu = amounts_find(registry_amounts(cluster->registry, amounts),
                                     registry_find_label(cluster->registry, "cpu"));
    return cpu ? cpu->quantity : -1;
}

/* What a group takes of a node's cpu, or for NO_NODE of the quota's. */
static Quantity cpu_taken(const Cluster *cluster, int workload, Slot slot, int node)
{
    const bool counts = node == NO_NODE
                            ? cluster->workloads[workload].has_quotas && !slot_pending(slot)
                            : !slot_pending(slot) && cluster->gpus[slot.gpu].node == node;
    const Quantity cpu = cpu_of(cluster, cluster->workloads[workload].requests);
    return counts && cluster_leads(cluster, workload) && cpu > 0 ? cpu : 0;
}

/* Whatever a wave starts has to fit beside all that was there when it began. */
static void expect_cpu_kept(const Cluster *cluster, const Slot *before, const Step *first,
                            const Step *end)
{
    for (int node = NO_NODE; cluster->quota_count && node < cluster->node_count; node++) {
        Quantity held = 0;
        Quantity added = 0;
        for (int w = 0; w < cluster->workload_count; w++) {
            const bool paid =
                node == NO_NODE && cluster->workloads[w].quota_paid && slot_pending(before[w]);
            held += cpu_taken(cluster, w, paid ? slot_at(0, 0) : before[w], node);
        }
        for (const Step *step = first; step < end; step++) {
            if (!step_is_of_node(step) && !(node == NO_NODE && step->action == ACTION_PLACE &&
                                            cluster->workloads[step->workload].quota_paid))
                added += cpu_taken(cluster, step->workload, step->to, node);
        }
        const Quantity limit = cpu_of(cluster, node == NO_NODE ? cluster->quotas[0].limits
                                                               : cluster->nodes[node].resources);
        assert_true(limit < 0 || !added || held + added <= limit);
    }
}

static void expect_rules_kept(const Cluster *cluster, const Schedule *schedule)
{
    Slot *at = cluster_copy_placement(cluster);
    for (int first = 0, end; first < schedule->count; first = end) {
        Slot *before = alloc_copy(at, cluster->workload_count, sizeof *at);
        end = schedule_wave_end(schedule, first);
        expect_cpu_kept(cluster, before, schedule->steps + first, schedule->steps + end);
        for (const Step *step = schedule->steps + first; step < schedule->steps + end; step++) {
            if (!step_is_of_node(step))
                at[step->workload] = step->to;
        }
        for (int w = 0; w < cluster->workload_count; w++) {
            if (!cluster_leads(cluster, w))
                assert_true(slot_pending(at[w]) ? slot_equal(at[w], at[w - 1])
                                                : cluster_node_of(cluster, at[w].gpu) ==
                                                      cluster_node_of(cluster, at[w - 1].gpu));
            for (Level level = 0; !slot_pending(at[w]) && level < LEVEL_COUNT; level++) {
                const int limit = cluster_limit(cluster, w, level, at[w].gpu);
                const int service = cluster->workloads[w].service;
                const int gpu = at[w].gpu;
                const int most = count_replicas(cluster, at, service, level, gpu) +
                                 count_leaving(cluster, schedule->steps + first,
                                               schedule->steps + end, service, level, gpu);
                assert_true(
                    limit == NO_LIMIT ||
                    most <= max_int(limit, count_replicas(cluster, before, service, level, gpu)));
            }
        }
        free(before);
    }
    free(at);
}

static PlanOptions options_for(int seed)
{
    PlanOptions options = plan_options(seed % GOAL_ROLL);
    options.limits.allow_downtime = seed % 5 == 0;
    options.limits.wait = seed % 3 ? 3000 : 0;
    options.limits.max_repartitions = seed % 11 < 2 ? seed % 11 : NO_LIMIT;
    options.limits.max_moves = seed % 13 < 2 ? 1 + seed % 13 : NO_LIMIT;
    options.limits.max_parallel = seed % 17 < 2 ? 2 + seed % 2 : NO_LIMIT;
    options.limits.window = seed % 19 < 2 ? 200 + 1500 * (seed % 19) : NO_LIMIT;
    return options;
}

static unsigned rules_for(int seed)
{
    return (seed % 2 ? (unsigned)seed / 2 % RULES_ALL + 1 : RULES_SERVICES | RULES_GROUPS) |
           (seed % 5 < 2 ? RULES_RESOURCES : 0) | (seed % 7 < 2 ? RULES_WHOLE : 0);
}

/* Another goal's plan must not beat what this one claims. Returns whether it is a rival at all. */
static bool expect_claim_holds(const Cluster *cluster, const Plan *plan, int seed)
{
    PlanOptions options = plan->options;
    options.goal = options.goal == GOAL_INITIAL ? GOAL_COMPACT : GOAL_INITIAL;
    support_allow_work(&options, 0.05);
    AUTO(plan_free) Plan rival = plan_for_seed(cluster, &options, seed);
    AUTO(problem_free) Problem problem = problem_new(cluster, plan->options.goal, &options.limits);
    Score score;
    if (!support_score_steps(&problem, &rival.schedule, &score))
        return false;
    const bool optimal = plan->status == STATUS_OPTIMAL;
    if (objective_compare(&plan->objective, &score, optimal ? &plan->score : &plan->bound) < 0)
        fail_msg("seed %d: the claim is false", seed);
    return true;
}

static void every_plan_keeps_the_rules(void **state)
{
    (void)state;
    const int first = support_setting("FIRST", 1);
    const int seeds = support_setting("SEEDS", 200);
    int proved = 0;
    int rivals = 0;
    int steps[ACTION_COUNT] = {0};
    for (int seed = first; seed < first + seeds; seed++) {
        const int gpus = 2 + seed % 23;
        Cluster *cluster =
            support_random(&(RandomCluster){seed % 4 ? SEVEN : MIXED, gpus, 1 + seed % 3,
                                            gpus * (1 + seed % 4), seed % 8, seed % 3 == 0},
                           seed);
        random_rules_add(cluster, rules_for(seed), seed);
        PlanOptions options = options_for(seed);
        options.limits.max_waves = seed % 29 < 4 ? 1 + seed % 29 : NO_LIMIT;
        support_allow_work(&options, 0.25);
        Plan plan = plan_for_seed(cluster, &options, seed);
        expect_rules_kept(cluster, &plan.schedule);
        assert_int_equal(limits_first_breach(&options.limits, &plan.cost), LIMIT_COUNT);
        assert_true(plan.after.crowding <= plan.before.crowding);
        if (plan.has_bound && objective_compare(&plan.objective, &plan.score, &plan.bound) <= 0)
            fail_msg("seed %d: the plan meets its bound, and is not called optimal", seed);
        rivals += expect_claim_holds(cluster, &plan, seed);
        assert_int_equal(plan.reason[0] != '\0', plan.status != STATUS_OPTIMAL);
        proved += plan.status == STATUS_OPTIMAL;
        for (int s = 0; s < plan.schedule.count; s++)
            steps[plan.schedule.steps[s].action]++;
        plan_free(&plan);
        cluster_free(cluster);
    }
    print_message("of %d, %d proved and %d with a rival\n", seeds, proved, rivals);
    assert_true(seeds < 200 || (proved > seeds * 2 / 3 && rivals > seeds / 3));
    for (StepAction action = 0; seeds >= 200 && action < ACTION_MAINTAIN; action++)
        assert_true(steps[action] > 0);
}

static void no_plan_of_a_few_waves_beats_a_bound(void **state)
{
    (void)state;
    const int first = support_setting("FIRST", 1);
    const int seeds = support_setting("SEEDS", 600);
    int compared = 0;
    int proved = 0;
    int beaten = 0;
    for (int seed = first; seed < first + seeds; seed++) {
        Cluster *cluster = support_random(&(RandomCluster){FOUR, 2 + seed % 3, 1 + seed % 4 / 3,
                                                           3 + seed % 5, seed % 3, seed % 4 == 0},
                                          seed);
        random_rules_add(cluster, rules_for(seed), seed);
        PlanOptions options = options_for(seed);
        options.limits.time_limit = 3600;
        options.limits.max_waves = 1 + seed / 7 % 3;
        Problem problem = problem_new(cluster, options.goal, &options.limits);
        Score best;
        const bool known = brute_force_best(&problem, &best);
        for (int limited = true; known && limited >= false; limited--) {
            options.limits.max_waves = limited ? options.limits.max_waves : NO_LIMIT;
            Plan plan = plan_for_seed(cluster, &options, seed);
            const bool optimal = plan.status == STATUS_OPTIMAL;
            if (objective_compare(&problem.objective, optimal ? &plan.score : &plan.bound, &best) >
                0)
                fail_msg("seed %d: the claim is false", seed);
            compared++;
            proved += optimal;
            beaten += objective_compare(&problem.objective, &plan.score, &best) > 0;
            plan_free(&plan);
        }
        problem_free(&problem);
        cluster_free(cluster);
    }
    print_message("%d compared, %d proved, %d not the best\n", compared, proved, beaten);
    assert_true(compared > seeds && proved > compared * 9 / 10 && beaten <= compared / 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_plan_keeps_the_rules),
        cmocka_unit_test(no_plan_of_a_few_waves_beats_a_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
