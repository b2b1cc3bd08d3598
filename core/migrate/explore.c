#include "core/migrate/explore.h"

#include <stdlib.h>

#include "core/base/clock.h"
#include "core/model/board.h"
#include "core/problem/kinds.h"

enum { MAX_GPUS = 16, MAX_WORKLOADS = 128, MAX_STATES = 20000, NO_STATE = -1 };

typedef struct {
    int parent;
    int workload; /* the step that leads here */
    Slot to;
} State;

typedef struct {
    const Cluster *cluster;
    Goal goal;
    Kinds kinds;
    State *states;
    int count;
    KeyMap seen;
    Slot *at; /* of the state being looked at */
    int best;
    Score best_score;
} Explorer;

/* Moves `at` to a state, adding the steps on the way to `steps` unless that is NULL. */
static void walk_to(Explorer *explorer, int index, Schedule *steps)
{
    const State *state = &explorer->states[index];
    if (state->parent == NO_STATE) {
        for (int w = 0; w < explorer->cluster->workload_count; w++)
            explorer->at[w] = explorer->cluster->at[w];
        return;
    }
    walk_to(explorer, state->parent, steps);
    const Slot from = explorer->at[state->workload];
    const Step step = {.action = slot_pending(from) ? ACTION_PLACE : ACTION_MOVE,
                       .workload = state->workload,
                       .from = from,
                       .to = state->to};
    if (steps)
        ARRAY_PUSH(steps->steps, steps->count, steps->capacity, step);
    explorer->at[state->workload] = state->to;
}

/* Away from their first slots, workloads of one kind are taken for each other. */
static bool is_new(Explorer *explorer)
{
    const Cluster *cluster = explorer->cluster;
    unsigned char key[MAX_GPUS][MODEL_MAX_SLICES] = {{0}};
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = explorer->at[w];
        if (!slot_pending(at))
            key[at.gpu][model_slice(cluster_model(cluster, at.gpu), at.start)] =
                (unsigned char)(slot_equal(at, cluster->at[w]) ? 1 : 2 + explorer->kinds.of[w]);
    }
    return keymap_intern(&explorer->seen, key, (size_t)cluster->gpu_count * sizeof *key,
                         explorer->count) == explorer->count;
}

static void visit(Explorer *explorer, State state)
{
    if (explorer->count == MAX_STATES || !is_new(explorer))
        return;
    const Metrics metrics = metrics_measure(explorer->cluster, explorer->at);
    const Cost cost = metrics_cost(explorer->cluster, explorer->at);
    const Score score = goal_score(&metrics, &cost);
    if (!explorer->count || goal_compare(explorer->goal, &score, &explorer->best_score) < 0) {
        explorer->best = explorer->count;
        explorer->best_score = score;
    }
    explorer->states[explorer->count++] = state;
}

static void try_each_slot(Explorer *explorer, const Board *board, int parent, int workload)
{
    const Slot from = explorer->at[workload];
    for (int gpu = 0; gpu < explorer->cluster->gpu_count; gpu++) {
        const Profile *profile = cluster_profile(explorer->cluster, workload, gpu);
        for (int i = 0; profile && i < profile->start_count; i++) {
            const Slot to = {gpu, profile->starts[i]};
            if (board_admit(board, workload, to).kind != REFUSAL_NONE)
                continue;
            explorer->at[workload] = to;
            visit(explorer, (State){parent, workload, to});
        }
    }
    explorer->at[workload] = from;
}

static void expand(Explorer *explorer, int index)
{
    const Cluster *cluster = explorer->cluster;
    walk_to(explorer, index, NULL);
    Board board = board_new(cluster, explorer->at);
    for (int w = 0; w < cluster->workload_count; w++) {
        const bool just_placed = slot_pending(cluster->at[w]) && !slot_pending(explorer->at[w]);
        if (!just_placed && goal_may_touch(explorer->goal, cluster, w))
            try_each_slot(explorer, &board, index, w);
    }
    board_free(&board);
}

Schedule explore_best(const Cluster *cluster, Goal goal, double deadline)
{
    Schedule steps = {0};
    if (cluster->gpu_count > MAX_GPUS || cluster->workload_count > MAX_WORKLOADS)
        return steps;
    Explorer explorer = {cluster, goal, kinds_new(cluster), alloc_array(MAX_STATES, sizeof(State)),
                         .at = cluster_copy_placement(cluster)};
    visit(&explorer, (State){.parent = NO_STATE});
    for (int i = 0; i < explorer.count && explorer.count < MAX_STATES && !clock_passed(deadline);
         i++)
        expand(&explorer, i);
    walk_to(&explorer, explorer.best, &steps);
    schedule_pack(&steps, cluster, 0);
    kinds_free(&explorer.kinds);
    keymap_free(&explorer.seen);
    free(explorer.states);
    free(explorer.at);
    return steps;
}
