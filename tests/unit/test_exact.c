/* The exact method against a search of every placement. */
#include <stdlib.h>

#include "core/model/board.h"
#include "core/model/custom_model.h"
#include "core/place/exact/exact.h"
#include "tests/unit/support.h"

typedef struct {
    const Problem *problem;
    Board board;
    Slot *at;
    bool found;
    Score best;
} BruteForce;

static bool may_end_at(const BruteForce *search, int workload, Slot slot)
{
    const Problem *problem = search->problem;
    const Slot from = problem->cluster->at[workload];
    if (slot_pending(slot))
        return slot_pending(from);
    if (slot_equal(from, slot))
        return board_check(&search->board, workload, slot).kind == REFUSAL_NONE;
    return problem->movable[workload] &&
           board_admit(&search->board, workload, slot).kind == REFUSAL_NONE;
}

static bool within_limits(const Problem *problem, const Slot *at)
{
    int moves = 0;
    int steps = 0;
    for (int w = 0; w < problem->cluster->workload_count; w++) {
        const Slot from = problem->cluster->at[w];
        steps += !slot_equal(from, at[w]);
        moves += !slot_equal(from, at[w]) && !slot_pending(from);
    }
    const Limits *limits = &problem->limits;
    return (limits->max_moves == NO_LIMIT || moves <= limits->max_moves) &&
           (limits->max_waves == NO_LIMIT || steps <= limits->max_waves * limits->max_parallel);
}

static Score score_of(const Problem *problem, const Slot *at)
{
    const Metrics after = metrics_measure(problem->cluster, at);
    const Cost cost = metrics_cost(problem->cluster, at);
    return problem_score(problem, at, &after, &cost);
}

static void try_all(BruteForce *search, int workload)
{
    const Problem *problem = search->problem;
    const Cluster *cluster = problem->cluster;
    if (workload == cluster->workload_count) {
        if (!within_limits(problem, search->at))
            return;
        const Score score = score_of(problem, search->at);
        if (!search->found || goal_compare(problem->goal, &score, &search->best) < 0)
            search->best = score;
        search->found = true;
        return;
    }
    search->at[workload] = SLOT_PENDING;
    if (may_end_at(search, workload, SLOT_PENDING))
        try_all(search, workload + 1);
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        const Profile *profile = cluster_profile(cluster, workload, gpu);
        for (int i = 0; profile && i < profile->start_count; i++) {
            const Slot slot = slot_at(gpu, profile->starts[i]);
            if (!may_end_at(search, workload, slot))
                continue;
            search->at[workload] = slot;
            board_add(&search->board, workload, slot);
            try_all(search, workload + 1);
            board_remove(&search->board, workload, slot);
        }
    }
}

static void expect_optimum(const Problem *problem, uint64_t seed)
{
    const Cluster *cluster = problem->cluster;
    BruteForce search = {problem, board_new(cluster, NULL), .at = cluster_copy_placement(cluster)};
    try_all(&search, 0);
    Placement placement;
    Error error = {0};
    const PlaceRequest request = place_request(problem, WORK_FOR(600));
    if (!exact_place(&request, &placement, &error))
        fail_msg("seed %d: %s", (int)seed, error.message);
    for (int w = 0; w < cluster->workload_count; w++) {
        assert_true(may_end_at(&search, w, placement.at[w]));
        if (!slot_pending(placement.at[w]))
            board_add(&search.board, w, placement.at[w]);
    }
    assert_true(within_limits(problem, placement.at));
    assert_int_equal(placement.status, STATUS_OPTIMAL);
    const Score score = score_of(problem, placement.at);
    if (goal_compare(problem->goal, &score, &search.best) ||
        goal_compare(problem->goal, &placement.bound, &search.best))
        fail_msg("seed %d, %s: not the optimum", (int)seed, goal_info(problem->goal)->name);
    free(placement.at);
    free(search.at);
    board_free(&search.board);
}

static bool is_small(const Cluster *cluster)
{
    double placements = 1;
    for (int w = 0; w < cluster->workload_count; w++) {
        int slots = slot_pending(cluster->at[w]);
        for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
            const Profile *profile = cluster_profile(cluster, w, gpu);
            slots += profile ? profile->start_count : 0;
        }
        placements *= cluster->workloads[w].pinned ? 1 : slots;
    }
    return placements < 3e5;
}

static void check_seeds(const RandomCluster *shape, int count, bool limits)
{
    for (uint64_t seed = 1; count > 0; seed++) {
        Cluster *cluster = support_random(shape, seed);
        const bool small = is_small(cluster);
        count -= small;
        for (Goal goal = 0; small && goal < GOAL_ROLL; goal++) {
            Limits own = limits_default();
            if (limits) {
                own.max_moves = seed % 3 ? (int)(seed / 3 % 3) : NO_LIMIT;
                own.max_waves = own.max_parallel = seed % 5 ? NO_LIMIT : 1 + (int)(seed % 2);
                own.target_gpus = seed % 7 ? NO_LIMIT : 2;
            }
            Problem problem = problem_new(cluster, goal, &own);
            expect_optimum(&problem, seed);
            problem_free(&problem);
        }
        cluster_free(cluster);
    }
}

static const char *const SEVEN[] = {"A100-80GB", NULL};
static const char *const FOUR[] = {"A30", NULL};
static const char *const MIXED[] = {"A100-80GB", "A100-40GB", "H100-80GB", "A30", NULL};
static const char *const MEDIA[] = {"RTX-PRO-6000", NULL};
static const char *const RUBIN[] = {"Rubin-280GB", NULL};

static void matches_on_seven_slices(void **state)
{
    (void)state;
    check_seeds(&(RandomCluster){SEVEN, 2, 2, 5, 2, false}, 60, false);
    check_seeds(&(RandomCluster){SEVEN, 3, 1, 4, 1, false}, 15, false);
}

static void matches_on_four_slices(void **state)
{
    (void)state;
    check_seeds(&(RandomCluster){FOUR, 3, 3, 5, 2, false}, 60, false);
}

static void matches_with_pins_drains_and_mixed_models(void **state)
{
    (void)state;
    check_seeds(&(RandomCluster){MIXED, 3, 1, 5, 2, true}, 100, false);
}

static void matches_under_every_media_rule(void **state)
{
    (void)state;
    check_seeds(&(RandomCluster){MEDIA, 3, 1, 6, 2, true}, 120, false);
    check_seeds(&(RandomCluster){RUBIN, 2, 1, 5, 2, true}, 60, false);
}

static void matches_within_limits(void **state)
{
    (void)state;
    check_seeds(&(RandomCluster){SEVEN, 2, 1, 6, 2, true}, 90, true);
    check_seeds(&(RandomCluster){MEDIA, 3, 1, 6, 2, true}, 90, true);
}

static Cluster *with_own_model(GpuModel *model, int gpus)
{
    Error error = {0};
    assert_true(model_complete(model, &error));
    Cluster *cluster = cluster_new();
    const int index = registry_define_model(cluster->registry, model);
    cluster_add_node(cluster, "n");
    for (int g = 0; g < gpus; g++)
        cluster_add_gpu(cluster, index);
    return cluster;
}

static void refuses_a_model_whose_placements_do_not_nest(void **state)
{
    (void)state;
    GpuModel sliding = {"sliding",
                        4,
                        4,
                        1,
                        .profile_count = 3,
                        .profiles = {{"2g.20gb", PROFILE_NO_ID, 2, 2, MEDIA_PLAIN, 3, {0, 1, 2}},
                                     {"1g.10gb", PROFILE_NO_ID, 1, 1, MEDIA_PLAIN, 2, {0, 3}},
                                     {"3g.30gb", PROFILE_NO_ID, 3, 3, MEDIA_PLAIN, 2, {0, 1}}}};
    Cluster *cluster = with_own_model(&sliding, 1);
    support_pending(cluster, "2g.20gb");
    Problem problem = support_problem(cluster, GOAL_INITIAL);
    const PlaceRequest request = place_request(&problem, WORK_FOR(600));
    Placement placement;
    Error error = {0};
    assert_false(exact_place(&request, &placement, &error));
    assert_int_equal(error.kind, ERROR_INPUT);
    support_expect_text(error.message, "exact cannot plan the sliding");
    problem_free(&problem);
    cluster_free(cluster);
}

static void claims_nothing_once_the_work_is_spent(void **state)
{
    (void)state;
    Cluster *cluster = support_random(&(RandomCluster){SEVEN, 400, 8, 900, 200, false}, 1);
    Problem problem = support_problem(cluster, GOAL_JOINT);
    const PlaceRequest request = place_request(&problem, WORK_FOR(0));
    Placement placement;
    Error error = {0};
    assert_true(exact_place(&request, &placement, &error));
    assert_int_equal(placement.status, STATUS_FEASIBLE);
    assert_null(placement.at);
    problem_free(&problem);
    cluster_free(cluster);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matches_on_seven_slices),
        cmocka_unit_test(matches_on_four_slices),
        cmocka_unit_test(matches_with_pins_drains_and_mixed_models),
        cmocka_unit_test(matches_under_every_media_rule),
        cmocka_unit_test(matches_within_limits),
        cmocka_unit_test(refuses_a_model_whose_placements_do_not_nest),
        cmocka_unit_test(claims_nothing_once_the_work_is_spent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
