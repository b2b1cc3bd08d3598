/* The goal roll: small cases with known answers, random ones, and its bound against every plan. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/model/area.h"
#include "core/problem/replay.h"
#include "tests/unit/random_rules.h"
#include "tests/unit/support.h"

static Cluster *parse(const char *text)
{
    return support_parse(text, strlen(text));
}

static int wave_of(const Plan *plan, StepAction action, int node_or_workload)
{
    for (int s = 0; s < plan->schedule.count; s++) {
        const Step *step = &plan->schedule.steps[s];
        if (step->action == action &&
            (step_is_of_node(step) ? step->node : step->workload) == node_or_workload)
            return step->wave;
    }
    return 0;
}

#define THREE_NODES            \
    "version: 1\nmodel: A30\n" \
    "nodes: [{name: a, gpus: 1}, {name: b, gpus: 1}, {name: c, gpus: 1}]\n"

static const char HALF_FULL[] = THREE_NODES "workloads:\n"
                                            "- {name: x, profile: 2g.12gb, gpu: a/0, start: 0}\n"
                                            "- {name: y, profile: 1g.6gb, gpu: b/0, start: 0}\n"
                                            "- {name: z, profile: 2g.12gb, gpu: c/0, start: 0}\n";

static void only_the_lightest_node_moves_twice(void **state)
{
    (void)state;
    Cluster *cluster = parse(HALF_FULL);
    PlanOptions options = plan_options(GOAL_ROLL);
    options.limits.max_down = 3;
    Plan plan = support_plan(cluster, &options);
    assert_int_equal(plan.status, STATUS_OPTIMAL);
    assert_int_equal(plan.cost.rounds, 3); /* five slices do not fit on one GPU */
    assert_int_equal(plan.cost.moved_total, 6);
    assert_int_equal(wave_of(&plan, ACTION_MAINTAIN, 1), 2);
    plan_free(&plan);

    cluster->nodes[0].maintain = true;
    plan = support_plan(cluster, &options);
    assert_int_equal(plan.status, STATUS_OPTIMAL);
    assert_int_equal(plan.cost.maintained, 1);
    assert_int_equal(plan.cost.moved_total, 2);
    assert_false(plan_falls_short(&plan));
    plan_free(&plan);

    Error error;
    options.method = METHOD_RULES;
    assert_false(plan_make(cluster, &options, &plan, &error));
    support_expect_text(error.message, "method rules cannot plan roll");
    cluster_free(cluster);
}

static void others_move_aside_for_a_large_workload(void **state)
{
    (void)state;
    Cluster *cluster = parse(THREE_NODES "workloads:\n"
                                         "- {name: x, profile: 4g.24gb, gpu: a/0, start: 0}\n"
                                         "- {name: y, profile: 1g.6gb, gpu: b/0, start: 0}\n"
                                         "- {name: z, profile: 2g.12gb, gpu: c/0, start: 0}\n");
    cluster->nodes[0].maintain = true;
    const PlanOptions options = plan_options(GOAL_ROLL);
    Plan plan = support_plan(cluster, &options);
    assert_int_equal(plan.cost.maintained, 1);
    assert_int_equal(plan.cost.moved_total, 5);
    plan_free(&plan);
    cluster_free(cluster);
}

static void downtime_is_the_last_resort(void **state)
{
    (void)state;
    Cluster *cluster = parse("version: 1\nmodel: A30\nnodes: [{name: a, gpus: 1}]\n"
                             "workloads: [{name: x, profile: 2g.12gb, gpu: a/0, start: 2}]\n");
    PlanOptions options = plan_options(GOAL_ROLL);
    Plan plan = support_plan(cluster, &options);
    assert_int_equal(plan.status, STATUS_OPTIMAL);
    assert_true(plan_falls_short(&plan));
    plan_free(&plan);

    options.limits.allow_downtime = true;
    plan = support_plan(cluster, &options);
    assert_int_equal(wave_of(&plan, ACTION_MAINTAIN, 0), 2);
    assert_int_equal(wave_of(&plan, ACTION_START, 0), 3);
    assert_true(slot_equal(plan.at[0], cluster->at[0]));
    plan_free(&plan);
    cluster_free(cluster);

    cluster = parse(HALF_FULL);
    plan = support_plan(cluster, &options);
    assert_int_equal(plan.cost.maintained, 3);
    assert_int_equal(plan.cost.downtime, 0);
    plan_free(&plan);
    cluster_free(cluster);
}

static void nodes_are_taken_as_their_jobs_end(void **state)
{
    (void)state;
    Cluster *cluster =
        parse(THREE_NODES "workloads:\n"
                          "- {name: late, profile: 1g.6gb, gpu: a/0, start: 0, ends_in: 5h}\n"
                          "- {name: soon, profile: 1g.6gb, gpu: b/0, start: 0, ends_in: 1h}\n"
                          "- {name: x, profile: 1g.6gb, gpu: a/0, start: 1}\n"
                          "- {name: y, profile: 2g.12gb, gpu: c/0, start: 0}\n");
    PlanOptions options = plan_options(GOAL_ROLL);
    options.limits.wait = 5 * 3600;
    Plan plan = support_plan(cluster, &options);
    assert_true(wave_of(&plan, ACTION_MAINTAIN, 2) < wave_of(&plan, ACTION_WAIT, 1));
    assert_true(wave_of(&plan, ACTION_MAINTAIN, 1) < wave_of(&plan, ACTION_WAIT, 0));
    assert_true(wave_of(&plan, ACTION_MOVE, 2) <= wave_of(&plan, ACTION_WAIT, 1));
    assert_int_equal(lround(plan.cost.seconds), 5 * 3600 + 600);
    plan_free(&plan);

    options.limits.wait = 3600;
    plan = support_plan(cluster, &options);
    assert_int_equal(plan.cost.maintained, 2);
    assert_int_equal(wave_of(&plan, ACTION_MAINTAIN, 0), 0);
    plan_free(&plan);
    cluster_free(cluster);
}

/* Returns the number of windows. */
static int expect_safe_windows(const Cluster *cluster, const Plan *plan)
{
    const Schedule *schedule = &plan->schedule;
    const Limits *limits = &plan->options.limits;
    int windows = 0;
    int stopped = 0;
    double seconds = 0;
    for (int first = 0, end; first < schedule->count; first = end) {
        end = schedule_wave_end(schedule, first);
        for (const Step *step = schedule->steps + first; step < schedule->steps + end; step++) {
            stopped += (step->action == ACTION_STOP) - (step->action == ACTION_START);
            assert_int_equal(step->ends_window, schedule->steps[first].ends_window);
        }
        seconds += timing_wave(&limits->timing, cluster, schedule, first);
        if (!schedule->steps[first].ends_window) {
            assert_true(end < schedule->count);
            continue;
        }
        assert_true(!stopped && seconds <= limits->window + 1e-3);
        seconds = 0;
        windows++;
    }
    return windows;
}

static void the_work_is_cut_into_windows(void **state)
{
    (void)state;
    Cluster *cluster = parse(HALF_FULL);
    PlanOptions options = plan_options(GOAL_ROLL);
    options.limits.window = 25 * 60;
    Plan plan = support_plan(cluster, &options);
    assert_int_equal(plan.cost.maintained, 3);
    assert_int_equal(expect_safe_windows(cluster, &plan), 2);
    plan_free(&plan);

    cluster->workloads[0].has_load_seconds = true;
    cluster->workloads[0].load_seconds = 3600;
    plan = support_plan(cluster, &options);
    assert_int_equal(plan.cost.maintained, 2);
    assert_int_equal(wave_of(&plan, ACTION_MAINTAIN, 0), 0);
    plan_free(&plan);

    options.limits.window = 5 * 60;
    plan = support_plan(cluster, &options);
    assert_int_equal(plan.schedule.count, 0);
    assert_int_equal(plan.status, STATUS_OPTIMAL);
    plan_free(&plan);
    cluster_free(cluster);
}

static PlanOptions random_options(int seed)
{
    PlanOptions options = plan_options(GOAL_ROLL);
    Limits *limits = &options.limits;
    limits->max_down = 1 + seed / 2 % 3;
    limits->allow_downtime = seed % 5 < 2;
    limits->wait = seed % 7 > 1 ? 1000 * (seed % 7) : 0;
    limits->max_moves = seed % 13 < 2 ? seed % 9 : NO_LIMIT;
    limits->max_parallel = seed % 17 < 4 ? 1 + seed % 17 : NO_LIMIT;
    limits->window = seed % 19 < 6 ? 500 + 300 * (seed % 19) : NO_LIMIT;
    limits->max_waves = seed % 29 < 6 ? 1 + seed % 29 : NO_LIMIT;
    /* All that is checked holds however far the search gets. */
    limits->time_limit = 0.01;
    return options;
}

static void expect_sound_roll(const Cluster *cluster, const PlanOptions *options, const Plan *plan)
{
    Problem problem = problem_new(cluster, GOAL_ROLL, &options->limits);
    Cost cost;
    Error error = {0};
    Slot *at = replay_problem(&problem, &plan->schedule, &cost, &error);
    assert_non_null(at);
    Limits whole = options->limits;
    whole.window = NO_LIMIT;
    assert_int_equal(limits_first_breach(&whole, &cost), LIMIT_COUNT);
    if (options->limits.window != NO_LIMIT)
        expect_safe_windows(cluster, plan);
    const bool all = problem_nodes_to_maintain(&problem) == cluster->node_count;
    int maintained = 0;
    for (int n = 0; n < cluster->node_count; n++)
        maintained += (all || cluster->nodes[n].maintain) && wave_of(plan, ACTION_MAINTAIN, n);
    assert_int_equal(maintained, cost.maintained);
    for (int s = 0; s < plan->schedule.count; s++) {
        const Step *step = &plan->schedule.steps[s];
        assert_true(step->waits_for == NO_STEP ||
                    plan->schedule.steps[step->waits_for].wave < step->wave);
    }
    assert_int_equal(objective_compare(&plan->objective, &plan->score, &plan->bound),
                     plan->status != STATUS_OPTIMAL);
    free(at);
    problem_free(&problem);
}

static void random_rolls_keep_every_rule(void **state)
{
    (void)state;
    static const char *const models[][4] = {{"A100-80GB", NULL},
                                            {"A100-80GB", "A100-40GB", "A30", NULL},
                                            {"A100-80GB", NULL},
                                            {"RTX-PRO-6000", NULL}};
    const char *wanted = getenv("SEEDS");
    const int seeds = wanted ? (int)strtol(wanted, NULL, 10) : 400;
    int steps[ACTION_COUNT] = {0};
    for (int seed = 1; seed <= seeds; seed++) {
        const int gpus = 2 + seed % 23;
        Cluster *cluster =
            support_random(&(RandomCluster){models[seed % 4], gpus, 1 + seed / 4 % 3,
                                            gpus * (1 + seed / 3 % 4), seed % 3, seed % 3 == 0},
                           seed);
        random_rules_add(cluster,
                         seed % 2 ? (unsigned)seed / 2 & RULES_ALL : RULES_SERVICES | RULES_GROUPS,
                         seed);
        for (int n = 0; seed % 11 < 3 && n < cluster->node_count; n++)
            cluster->nodes[n].maintain = (n + seed) % 3 == 0;
        const PlanOptions options = random_options(seed);
        Plan plan;
        Error error = {0};
        if (!plan_make(cluster, &options, &plan, &error))
            fail_msg("seed %d: %s", seed, error.message);
        expect_sound_roll(cluster, &options, &plan);
        for (int s = 0; s < plan.schedule.count; s++)
            steps[plan.schedule.steps[s].action]++;
        plan_free(&plan);
        cluster_free(cluster);
    }
    for (StepAction action = 0; action < ACTION_COUNT; action++)
        assert_int_equal(steps[action] > 0, action != ACTION_PLACE && action != ACTION_REPARTITION);
}

/* On these full clusters, best fit alone leaves some of those nodes out. */
static void a_node_that_can_be_drained_can_be_maintained(void **state)
{
    (void)state;
    static const char *const models[] = {"A100-80GB", "A100-40GB", NULL};
    int drained = 0;
    for (int seed = 1; seed <= 40; seed++) {
        Cluster *cluster = support_random(&(RandomCluster){models, 10, 2, 50, 0, false}, seed);
        cluster->nodes[0].maintain = true;
        PlanOptions options = plan_options(GOAL_ROLL);
        Plan roll = support_plan(cluster, &options);
        area_drain(cluster, (Area){AREA_NODE, 0});
        options.goal = GOAL_MAKE_ROOM;
        Plan drain = support_plan(cluster, &options);
        if (drain.status == STATUS_OPTIMAL && roll.cost.maintained != !drain.after.stranded_size)
            fail_msg("seed %d: the roll and the drain disagree", seed);
        drained += roll.cost.maintained;
        plan_free(&roll);
        plan_free(&drain);
        cluster_free(cluster);
    }
    assert_true(drained > 10);
}

/* Every roll of a tiny cluster with one GPU on each node, one move or round at a time. */

enum { TINY = 4, ROUND_COST = 1000 };

typedef struct {
    Slot at[TINY];
    int done; /* a bit for each node */
} Position;

typedef struct {
    Position position;
    int cost; /* rounds, then slices moved */
} Visit;

typedef struct {
    KeyMap index;
    int *least;
    int least_count;
    int least_capacity;
    Visit *queue;
    int count;
    int capacity;
} Walk;

static void visit(Walk *walk, Position position, int cost)
{
    const int index = keymap_intern(&walk->index, &position, sizeof position, walk->least_count);
    if (index == walk->least_count)
        ARRAY_PUSH(walk->least, walk->least_count, walk->least_capacity, cost + 1);
    if (cost < walk->least[index]) {
        walk->least[index] = cost;
        ARRAY_PUSH(walk->queue, walk->count, walk->capacity, (Visit){position, cost});
    }
}

static void visit_neighbours(Walk *walk, const Cluster *cluster, int max_down, Visit from)
{
    Board board = board_new(cluster, from.position.at);
    int ready = 0;
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        ready |= !board.gpus[gpu].occupancy.covered << gpu;
        for (int w = 0; w < cluster->workload_count; w++) {
            const Profile *profile = cluster_profile(cluster, w, gpu);
            for (int i = 0; i < profile->start_count; i++) {
                Position next = from.position;
                next.at[w] = slot_at(gpu, profile->starts[i]);
                if (board_admit(&board, w, next.at[w]).kind == REFUSAL_NONE)
                    visit(walk, next, from.cost + profile->memory);
            }
        }
    }
    ready &= ~from.position.done;
    for (int down = ready; down; down = (down - 1) & ready) {
        Position next = from.position;
        next.done |= down;
        if (__builtin_popcount(down) <= max_down)
            visit(walk, next, from.cost + ROUND_COST);
    }
    board_free(&board);
}

static Score best_of_all_rolls(const Cluster *cluster, const Objective *objective, int max_down)
{
    Walk walk = {0};
    Position start = {0};
    memcpy(start.at, cluster->at, (size_t)cluster->workload_count * sizeof(Slot));
    visit(&walk, start, 0);
    Score best = {{[TERM_LEFT_OUT] = cluster->node_count}};
    for (int i = 0; i < walk.count; i++) {
        const Visit each = walk.queue[i];
        const Score score = {
            {[TERM_LEFT_OUT] = cluster->node_count - __builtin_popcount(each.position.done),
             [TERM_ROUNDS] = each.cost / ROUND_COST,
             [TERM_MOVED_TOTAL] = each.cost % ROUND_COST}};
        best = objective_compare(objective, &score, &best) < 0 ? score : best;
        visit_neighbours(&walk, cluster, max_down, each);
    }
    keymap_free(&walk.index);
    free(walk.least);
    free(walk.queue);
    return best;
}

static void no_roll_beats_the_bound(void **state)
{
    (void)state;
    enum { SEEDS = 60 };
    static const char *const models[] = {"A30", NULL};
    int best_found = 0;
    int proved = 0;
    for (int seed = 1; seed <= SEEDS; seed++) {
        const int nodes = 2 + seed % 3;
        Cluster *cluster = support_random(
            &(RandomCluster){models, nodes, 1, nodes == TINY ? TINY - 1 : TINY, 0, false}, seed);
        cluster->workloads[0].pinned = seed % 7 == 0;
        cluster->gpus[0].cordoned = seed % 5 == 0;
        PlanOptions options = plan_options(GOAL_ROLL);
        options.limits.max_down = 1 + seed / 3 % 3;
        Plan plan = support_plan(cluster, &options);
        const Score best = best_of_all_rolls(cluster, &plan.objective, options.limits.max_down);
        if (objective_compare(&plan.objective, &plan.bound, &best) > 0)
            fail_msg("seed %d: the bound is false", seed);
        best_found += objective_compare(&plan.objective, &plan.score, &best) == 0;
        proved += plan.status == STATUS_OPTIMAL;
        plan_free(&plan);
        cluster_free(cluster);
    }
    print_message("%d of %d are the best, and %d are proved\n", best_found, SEEDS, proved);
    assert_true(best_found >= SEEDS * 9 / 10 && proved >= SEEDS / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_lightest_node_moves_twice),
        cmocka_unit_test(others_move_aside_for_a_large_workload),
        cmocka_unit_test(downtime_is_the_last_resort),
        cmocka_unit_test(nodes_are_taken_as_their_jobs_end),
        cmocka_unit_test(the_work_is_cut_into_windows),
        cmocka_unit_test(random_rolls_keep_every_rule),
        cmocka_unit_test(a_node_that_can_be_drained_can_be_maintained),
        cmocka_unit_test(no_roll_beats_the_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
