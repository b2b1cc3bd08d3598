#include "core/plan/state_search.h"

#include <stdlib.h>

#include "core/base/clock.h"
#include "core/migrate/waves.h"
#include "core/model/board.h"

enum { MAX_WORKLOADS = 128, MAX_STATES = 20000, NO_STATE = -1 };

typedef struct {
    int parent;
    int workload; /* the step that leads here */
    Slot to;
} State;

typedef struct {
    BestPlan *best;
    const Problem *problem;
    State *states;
    int count;
    KeyMap seen;
    /* Of the state being looked at. */
    Slot *at;
    Schedule steps;
    Error *error;
} Search;

static void take_step(Search *search, int workload, Slot to)
{
    schedule_add(&search->steps, workload, search->at[workload], to, false);
    search->at[workload] = to;
}

static void take_back(Search *search)
{
    const Step *step = &search->steps.steps[--search->steps.count];
    search->at[step->workload] = step->from;
}

static void walk_to(Search *search, int index)
{
    const State *state = &search->states[index];
    if (state->parent != NO_STATE) {
        walk_to(search, state->parent);
        take_step(search, state->workload, state->to);
    }
}

/* Once they have had a step, workloads of one kind count as the same. */
static bool is_new(Search *search)
{
    const Cluster *cluster = search->problem->cluster;
    unsigned char key[STATE_SEARCH_GPUS][MODEL_MAX_SLICES] = {{0}};
    bool stepped[MAX_WORKLOADS] = {0};
    for (int s = 0; s < search->steps.count; s++)
        stepped[search->steps.steps[s].workload] = true;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = search->at[w];
        if (!slot_pending(at))
            key[at.gpu][model_slice(cluster_model(cluster, at.gpu), at.start)] =
                (unsigned char)(stepped[w] ? 2 + search->problem->kinds.of[w] : 1);
    }
    return keymap_intern(&search->seen, key, (size_t)cluster->gpu_count * sizeof *key,
                         search->count) == search->count;
}

static bool offer_if_better(Search *search)
{
    const Problem *own = search->best->problem;
    const Metrics metrics = metrics_measure(own->cluster, search->at);
    const Cost cost = metrics_cost(own->cluster, search->at);
    const Score score = problem_score(own, search->at, &metrics, &cost);
    bool useless = best_meets(search->best, &score);
    for (int s = 0; !useless && s < search->steps.count; s++)
        useless = !own->movable[search->steps.steps[s].workload];
    if (useless)
        return true;
    Schedule steps = schedule_copy(&search->steps);
    waves_pack(&steps, own->cluster);
    waves_fit(&steps, search->best->problem->cluster, &search->best->problem->limits);
    return best_offer(search->best, &steps, search->error);
}

static bool try_each_slot(Search *search, const Board *board, int parent, int workload)
{
    bool offered = true;
    for (int gpu = 0; gpu < board->cluster->gpu_count; gpu++) {
        const Profile *profile = cluster_profile(board->cluster, workload, gpu);
        for (int i = 0;
             offered && profile && i < profile->start_count && search->count < MAX_STATES; i++) {
            const Slot to = slot_at(gpu, profile->starts[i]);
            if (board_admit(board, workload, to).kind != REFUSAL_NONE)
                continue;
            take_step(search, workload, to);
            if (is_new(search)) {
                search->states[search->count++] = (State){parent, workload, to};
                offered = offer_if_better(search);
            }
            take_back(search);
        }
    }
    return offered;
}

static bool expand(Search *search, int index)
{
    const Cluster *cluster = search->problem->cluster;
    walk_to(search, index);
    Board board = board_new(cluster, search->at);
    bool offered = true;
    for (int w = 0; offered && w < cluster->workload_count; w++) {
        const bool just_placed = slot_pending(cluster->at[w]) && !slot_pending(search->at[w]);
        if (!just_placed && search->problem->movable[w])
            offered = try_each_slot(search, &board, index, w);
    }
    board_free(&board);
    while (search->steps.count)
        take_back(search);
    return offered;
}

bool state_search(BestPlan *best, const Score *bound, double deadline, Error *error)
{
    const Cluster *cluster = best->problem->cluster;
    if (cluster->gpu_count > STATE_SEARCH_GPUS || cluster->workload_count > MAX_WORKLOADS ||
        best_meets(best, bound))
        return true;
    Problem loose = problem_unrestricted(best->problem);
    Search search = {best, &loose, alloc_array(MAX_STATES, sizeof(State)),
                     .at = cluster_copy_placement(cluster), .error = error};
    is_new(&search);
    search.states[search.count++] = (State){.parent = NO_STATE};
    bool offered = true;
    for (int i = 0; offered && i < search.count && search.count < MAX_STATES &&
                    !best_meets(best, bound) && !clock_passed(deadline);
         i++)
        offered = expand(&search, i);
    schedule_free(&search.steps);
    keymap_free(&search.seen);
    free(search.states);
    free(search.at);
    problem_free(&loose);
    return offered;
}
