#include "tests/unit/brute_force.h"

#include <stdlib.h>

#include "core/problem/replay.h"

enum { MOST_PLANS = 6000 };

typedef struct {
    const Problem *problem;
    Objective order;
    Schedule steps;
    Slot *at;
    int plans;
    Score best;
} Search;

static bool is_stopped(const Search *search, int workload)
{
    return slot_pending(search->at[workload]) &&
           !slot_pending(search->problem->cluster->at[workload]);
}

static void consider(Search *search)
{
    Cost cost;
    Error error;
    Slot *at = replay_problem(search->problem, &search->steps, &cost, &error);
    if (at && limits_first_breach(&search->problem->limits, &cost) == LIMIT_COUNT) {
        const Metrics after = metrics_measure(search->problem->cluster, at);
        const Score score = problem_score(search->problem, at, &after, &cost);
        if (!search->plans || objective_compare(&search->order, &score, &search->best) < 0)
            search->best = score;
    }
    search->plans++;
    free(at);
}

static void extend(Search *search, Board *board, int wave, int workload);

static void try_step(Search *search, Board *board, int wave, int workload, Slot to)
{
    const Slot from = search->at[workload];
    schedule_add(&search->steps, workload, from, to, is_stopped(search, workload))->wave = wave;
    search->at[workload] = to;
    if (!slot_pending(to))
        board_add(board, workload, to);
    extend(search, board, wave, workload + 1);
    if (!slot_pending(to))
        board_remove(board, workload, to);
    search->at[workload] = from;
    search->steps.count--;
}

static void begin_wave(Search *search, int wave)
{
    consider(search);
    if (wave > search->problem->limits.max_waves)
        return;
    Board board = board_new(search->problem->cluster, search->at);
    extend(search, &board, wave, 0);
    board_free(&board);
}

static void extend(Search *search, Board *board, int wave, int workload)
{
    const Cluster *cluster = search->problem->cluster;
    if (search->plans > MOST_PLANS)
        return;
    if (workload == cluster->workload_count) {
        if (schedule_waves(&search->steps) == wave)
            begin_wave(search, wave + 1);
        return;
    }
    extend(search, board, wave, workload + 1);
    if (!search->problem->movable[workload])
        return;
    if (search->problem->limits.allow_downtime && !slot_pending(search->at[workload]) &&
        wave < search->problem->limits.max_waves)
        try_step(search, board, wave, workload, SLOT_PENDING);
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        const Profile *profile = cluster_profile(cluster, workload, gpu);
        for (int i = 0; profile && i < profile->start_count; i++) {
            const Slot to = slot_at(gpu, profile->starts[i]);
            if (board_admit(board, workload, to).kind == REFUSAL_NONE)
                try_step(search, board, wave, workload, to);
        }
    }
}

bool brute_force_best(const Problem *problem, Score *best)
{
    Search search = {problem, objective_with_ties(&problem->objective, TERM_SECONDS),
                     .at = cluster_copy_placement(problem->cluster)};
    begin_wave(&search, 1);
    schedule_free(&search.steps);
    free(search.at);
    *best = search.best;
    return search.plans <= MOST_PLANS;
}
