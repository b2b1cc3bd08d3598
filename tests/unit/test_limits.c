/* Plans under limits: they are the best, they say so truthfully, and a looser limit never hurts. */
#include <stdlib.h>

#include "core/base/rng.h"
#include "core/model/custom_model.h"
#include "core/model/rules.h"
#include "tests/unit/brute_force.h"
#include "tests/unit/support.h"

static const char *const SEVEN[] = {"A100-80GB", NULL};
static const char *const FOUR[] = {"A30", NULL};
static const char *const MIXED[] = {"A100-80GB", "A100-40GB", "A30", NULL};
static const char *const MEDIA[] = {"RTX-PRO-6000", NULL};

static PlanOptions patient_options(Goal goal)
{
    PlanOptions options = plan_options(goal);
    options.limits.time_limit = 3600;
    return options;
}

typedef struct {
    int compared;
    int proved;
    int staged;
    int stopped;
} Tally;

static void compare_with_every_plan(const Cluster *cluster, const PlanOptions *options, int seed,
                                    Tally *tally)
{
    Problem problem = problem_new(cluster, options->goal, &options->limits);
    Score best;
    if (brute_force_best(&problem, &best)) {
        Plan plan = support_plan(cluster, options);
        const Score score = plan.score;
        const Objective with_waves = objective_with_ties(&problem.objective, TERM_WAVES);
        if (plan.status == STATUS_OPTIMAL
                ? objective_compare(&problem.objective, &score, &best)
                : objective_compare(&problem.objective, &plan.bound, &best) > 0)
            fail_msg("seed %d: the claim is false", seed);
        if (plan.fewest_waves && score.of[TERM_STAGING] == best.of[TERM_STAGING] &&
            objective_compare(&with_waves, &score, &best))
            fail_msg("seed %d: there is a plan with fewer waves", seed);
        tally->compared++;
        tally->proved += plan.status == STATUS_OPTIMAL;
        tally->staged += plan.cost.staging_moves > 0;
        tally->stopped += plan.cost.downtime > 0;
        plan_free(&plan);
    }
    problem_free(&problem);
}

/* Full of small instances, but for one at most, so that most gains need a chain or staging. */
static Cluster *nearly_full(int seed)
{
    static const char *const profiles[] = {"1g.10gb", "1g.10gb", "1g.20gb", "2g.20gb", "3g.40gb"};
    Rng rng = {seed};
    Cluster *cluster = support_cluster("A100-80GB", 1 + seed % 2);
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        const GpuModel *model = cluster_model(cluster, gpu);
        Occupancy taken = {0};
        for (int tries = 0; tries < 60; tries++) {
            const Profile *profile =
                model_profile(model, profiles[rng_below(&rng, COUNT_OF(profiles))]);
            int start = profile->starts[rng_below(&rng, profile->start_count)];
            if (tries < 2) {
                /* These two waste a slice each until they trade places. */
                profile = model_profile(model, tries ? "1g.20gb" : "1g.10gb");
                start = tries ? 2 * rng_below(&rng, 3) : 6;
            }
            if (rules_check(model, &taken, profile, start, NULL) != REFUSAL_NONE)
                continue;
            occupancy_add(&taken, model, profile, start);
            const int added = support_running(cluster, profile->name, gpu, start);
            cluster->workloads[added].pinned = tries >= 2 && rng_below(&rng, 2);
        }
    }
    if (rng_below(&rng, 2))
        cluster_remove_workload(cluster, rng_below(&rng, cluster->workload_count));
    /* A GPU of one slot is good for staging, and adds few plans to try. */
    GpuModel tiny = {"tiny",
                     1,
                     1,
                     1,
                     .profile_count = 1,
                     .profiles = {{"1g.10gb", PROFILE_NO_ID, 1, 1, MEDIA_PLAIN, 1, {0}}}};
    Error error;
    assert_true(model_complete(&tiny, &error));
    if (rng_below(&rng, 3))
        cluster_add_gpu(cluster, registry_define_model(cluster->registry, &tiny));
    support_pending(cluster, profiles[rng_below(&rng, COUNT_OF(profiles))]);
    return cluster;
}

static void matches_a_search_of_every_plan(void **state)
{
    (void)state;
    static const RandomCluster shapes[] = {
        {FOUR, 3, 3, 14, 2, true}, {MIXED, 3, 1, 18, 2, true}, {MEDIA, 2, 1, 6, 1, false}};
    Tally tally = {0};
    const int seeds = support_setting("SEEDS", 400);
    for (int seed = 1; seed <= seeds; seed++) {
        Cluster *cluster =
            seed % 5 ? nearly_full(seed) : support_random(&shapes[seed % COUNT_OF(shapes)], seed);
        PlanOptions options = patient_options(seed / 4 % 3 ? GOAL_RECONFIGURE : GOAL_JOINT);
        Limits *limits = &options.limits;
        limits->max_waves = seed % 7 ? 2 + seed % 3 : 1;
        limits->allow_downtime = seed % 11 < 3;
        limits->max_moves = seed % 13 < 3 ? 1 + seed % 13 : NO_LIMIT;
        limits->max_parallel = seed % 17 < 4 ? 1 + seed % 2 : NO_LIMIT;
        limits->window = seed % 19 < 6 ? 60 + 35 * (seed % 19) : NO_LIMIT;
        compare_with_every_plan(cluster, &options, seed, &tally);
        cluster_free(cluster);
    }
    print_message("%d compared, %d proved, %d staged, %d stopped\n", tally.compared, tally.proved,
                  tally.staged, tally.stopped);
    assert_true(tally.compared > seeds / 4 && tally.proved > tally.compared * 3 / 4);
    assert_true(tally.staged > 10 && tally.stopped > 0);
}

/* Returns how often the plan got better. */
static int loosen(const Cluster *cluster, Goal goal, Limit limit, const double *values, int seed)
{
    PlanOptions options = patient_options(goal);
    Score tighter = {0};
    int gains = 0;
    for (int i = 0; i == 0 || values[i - 1] != NO_LIMIT; i++) {
        limit_set(&options.limits, limit, values[i]);
        Plan plan = support_plan(cluster, &options);
        const Score score = goal_score(&plan.after, &plan.cost);
        const int change = i ? goal_compare(goal, &score, &tighter) : 0;
        if (change > 0)
            fail_msg("seed %d: --%s %g is worse than %g", seed, limit_info(limit)->flag, values[i],
                     values[i - 1]);
        gains += change < 0;
        tighter = score;
        plan_free(&plan);
    }
    return gains;
}

static void a_looser_limit_never_gives_a_worse_plan(void **state)
{
    (void)state;
    static const double waves[] = {1, 2, 3, 4, 5, 9, NO_LIMIT};
    static const double moves[] = {0, 1, 2, 3, 5, 8, 13, NO_LIMIT};
    static const double windows[] = {30, 60, 100, 150, 200, 260, 400, NO_LIMIT};
    int gains = 0;
    for (int seed = 1; seed <= 24; seed++) {
        const int gpus = 5 + seed % 8;
        Cluster *cluster = support_random(
            &(RandomCluster){seed % 3 ? SEVEN : MIXED, gpus, 2, 7 * gpus, 4, false}, seed);
        const Goal goal = seed % 2 ? GOAL_MAKE_ROOM : GOAL_RECONFIGURE;
        gains += loosen(cluster, goal, LIMIT_WAVES, waves, seed) +
                 loosen(cluster, goal, LIMIT_MOVES, moves, seed) +
                 loosen(cluster, goal, LIMIT_WINDOW, windows, seed);
        cluster_free(cluster);
    }
    assert_true(gains > 50);
}

/* The +me instance cannot move on its own GPU, so another has to make way and come back. */
static void a_workload_that_comes_back_has_moved(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 3);
    static const struct {
        const char *profile;
        int gpu;
        int start;
    } running[] = {{"2g.20gb", 0, 0}, {"2g.20gb", 0, 2}, {"1g.10gb", 0, 4}, {"1g.10gb", 0, 5},
                   {"1g.10gb", 0, 6}, {"1g.10gb", 1, 0}, {"1g.10gb", 1, 1}, {"2g.20gb", 1, 2},
                   {"2g.20gb", 1, 4}, {"1g.20gb", 1, 6}, {"4g.40gb", 2, 0}, {"1g.10gb+me", 2, 5}};
    for (int i = 0; i < COUNT_OF(running); i++)
        support_running(cluster, running[i].profile, running[i].gpu, running[i].start);
    const int pending = support_pending(cluster, "2g.20gb");
    PlanOptions options = patient_options(GOAL_MAKE_ROOM);
    Plan plan = support_plan(cluster, &options);
    assert_int_equal(plan.after.pending_size, 0);
    assert_int_equal(plan.cost.moves, 2);
    assert_int_equal(plan.cost.moved_size, 2);
    assert_int_equal(plan.schedule.count, 3 + plan.cost.staging_moves);
    plan_free(&plan);

    Error error = {0};
    assert_true(plan_room_for(cluster, pending, &options, &plan, &error));
    assert_int_equal(plan.cost.moves, 2);
    plan_free(&plan);

    options.limits.max_moves = 1;
    plan = support_plan(cluster, &options);
    assert_int_equal(plan.after.pending_size, 2);
    plan_free(&plan);
    cluster_free(cluster);
}

static void the_quick_loader_moves(void **state)
{
    (void)state;
    for (int slow = 0; slow < 3; slow++) {
        /* Moving any one of the three frees a GPU, and wastes the same. */
        Cluster *cluster = support_cluster("A100-80GB", 3);
        support_running(cluster, "2g.20gb", 0, 0);
        support_running(cluster, "2g.20gb", 1, 4);
        support_running(cluster, "2g.20gb", 2, 2);
        for (int w = 0; w < 3; w++) {
            cluster->workloads[w].has_load_seconds = true;
            cluster->workloads[w].load_seconds = w == slow ? 900 : 10 + w;
        }
        const PlanOptions options = patient_options(GOAL_COMPACT);
        Plan plan = support_plan(cluster, &options);
        assert_int_equal(plan.after.gpus_used, 1);
        assert_true(slot_equal(plan.at[slow], cluster->at[slow]));
        plan_free(&plan);
        cluster_free(cluster);
    }
}

static void the_largest_limits_change_nothing(void **state)
{
    (void)state;
    Cluster *cluster = support_random(&(RandomCluster){SEVEN, 6, 2, 16, 3, false}, 1);
    PlanOptions options = patient_options(GOAL_JOINT);
    Plan unlimited = support_plan(cluster, &options);
    options.limits.max_waves = options.limits.max_moves = options.limits.max_parallel = INT32_MAX;
    options.limits.window = 9e8;
    Plan plan = support_plan(cluster, &options);
    assert_int_equal(goal_compare(GOAL_JOINT, &plan.bound, &unlimited.bound), 0);
    assert_int_equal(plan.status, STATUS_OPTIMAL);
    plan_free(&plan);
    plan_free(&unlimited);
    cluster_free(cluster);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matches_a_search_of_every_plan),
        cmocka_unit_test(a_looser_limit_never_gives_a_worse_plan),
        cmocka_unit_test(a_workload_that_comes_back_has_moved),
        cmocka_unit_test(the_quick_loader_moves),
        cmocka_unit_test(the_largest_limits_change_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
