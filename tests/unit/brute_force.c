#include "tests/unit/brute_force.h"

#include <stdlib.h>

#include "core/problem/repartition.h"
#include "core/problem/replay.h"

enum { MOST_PLANS = 6000 };

typedef struct {
    const Problem *problem;
    Objective order;
    Schedule steps;
    Slot *at;
    int plans;
    bool found;
    Score best;
} Search;

static bool is_stopped(const Search *search, int workload)
{
    return slot_waiting(search->at[workload]) &&
           !slot_pending(search->problem->cluster->at[workload]);
}

static void consider(Search *search)
{
    Cost cost;
    Error error;
    Slot *at = replay_problem(search->problem, &search->steps, &cost, &error);
    /* A plan has to remove what is retired. */
    bool complete = at != NULL;
    for (int w = 0; complete && w < search->problem->cluster->workload_count; w++)
        complete = !search->problem->cluster->workloads[w].retire || slot_gone(at[w]);
    if (complete && limits_first_breach(&search->problem->limits, &cost) == LIMIT_COUNT) {
        const Metrics after = metrics_measure(search->problem->cluster, at);
        const Score score = problem_score(search->problem, at, &after, &cost);
        if (!search->found || objective_compare(&search->order, &score, &search->best) < 0)
            search->best = score;
        search->found = true;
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
    if (!slot_pending(to)) {
        board_add(board, workload, to);
        board_mark_arriving(board, to, true);
    }
    extend(search, board, wave, workload + 1);
    if (!slot_pending(to))
        board_remove(board, workload, to);
    search->at[workload] = from;
    search->steps.count--;
}

/* Only a node of one GPU is repartitioned, and only to instances of one profile. */
static void try_layouts(Search *search, Board *board, int wave, int index)
{
    const Cluster *cluster = search->problem->cluster;
    const int gpu = cluster->nodes[index].first_gpu;
    const GpuModel *model = cluster_model(cluster, gpu);
    if (cluster->nodes[index].gpu_count > 1 || board->gpus[gpu].occupancy.covered ||
        !problem_may_repartition(search->problem, index) ||
        wave == search->problem->limits.max_waves)
        return;
    for (int p = 0; p < model->profile_count; p++) {
        const GpuLayout layout = repartition_uniform(model, model->profiles[p].name);
        schedule_add_node(&search->steps, cluster, index, &layout)->wave = wave;
        extend(search, board, wave, 0);
        search->steps.count--;
    }
}

static void begin_wave(Search *search, int wave)
{
    const Cluster *cluster = search->problem->cluster;
    consider(search);
    if (wave > search->problem->limits.max_waves)
        return;
    Board board = schedule_final_board(&search->steps, cluster, search->at);
    extend(search, &board, wave, 0);
    for (int n = 0; n < cluster->node_count; n++)
        try_layouts(search, &board, wave, n);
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
    const bool running = !slot_pending(search->at[workload]);
    if (running && cluster->workloads[workload].retire)
        try_step(search, board, wave, workload, SLOT_REMOVED);
    extend(search, board, wave, workload + 1);
    if (running && problem_may_end(search->problem, workload))
        try_step(search, board, wave, workload, SLOT_ENDED);
    if (!search->problem->movable[workload] || slot_gone(search->at[workload]))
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
    return search.found && search.plans <= MOST_PLANS;
}
