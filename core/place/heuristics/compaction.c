#include "core/place/heuristics/compaction.h"

#include <stdlib.h>

/* A sweep may borrow many times. The limit keeps the largest clusters from being quadratic. */
enum { MAX_SWEEPS = 16, NO_LOAN = -1 };

static bool holds_pin(const Greedy *greedy, int gpu)
{
    Instance instances[MODEL_MAX_SLICES];
    for (int i = board_instances(&greedy->board, gpu, instances); i--;) {
        if (!greedy->movable[instances[i].workload])
            return true;
    }
    return false;
}

/* Steps 1 and 2. The caller frees the list. */
static int *list_sources(const Greedy *greedy, int *count)
{
    int *gpus = alloc_array(greedy->cluster->gpu_count, sizeof *gpus);
    *count = 0;
    for (int g = 0; g < greedy->cluster->gpu_count; g++) {
        if (!greedy_gpu_empty(greedy, g) && !holds_pin(greedy, g))
            gpus[(*count)++] = g;
    }
    greedy_sort_gpus(&greedy->board, gpus, *count);
    return gpus;
}

/* Offers the GPUs in use and, given the starting board, those that are empty on it too. */
static void offer_targets(Greedy *greedy, const Board *start)
{
    int *gpus = alloc_array(greedy->cluster->gpu_count, sizeof *gpus);
    int count = 0;
    for (int g = 0; g < greedy->cluster->gpu_count; g++) {
        const bool lendable = start && !start->gpus[g].occupancy.covered;
        if (!gpu_closed(&greedy->cluster->gpus[g]) && (lendable || !greedy_gpu_empty(greedy, g)))
            gpus[count++] = g;
    }
    greedy_offer(greedy, gpus, count);
    free(gpus);
}

/* Step 3, all or nothing. `spare` is how many empty GPUs it may take, and is counted down. */
static bool vacate(Greedy *greedy, int gpu, int *spare)
{
    const int mark = greedy->history_count;
    Instance instances[MODEL_MAX_SLICES];
    int workloads[MODEL_MAX_SLICES];
    const int count = board_instances(&greedy->board, gpu, instances);
    for (int i = 0; i < count; i++) {
        workloads[i] = instances[i].workload;
        greedy_move(greedy, workloads[i], SLOT_PENDING);
    }
    greedy_sort_workloads(greedy, workloads, count);
    int taken = 0;
    for (int i = 0; i < count; i++) {
        const Slot slot = greedy_choose(greedy, workloads[i]);
        taken += !slot_pending(slot) && greedy_gpu_empty(greedy, slot.gpu);
        if (slot_pending(slot) || taken > *spare) {
            greedy_rewind(greedy, mark);
            return false;
        }
        greedy_move(greedy, workloads[i], slot);
    }
    *spare -= taken;
    return true;
}

void compaction_vacate(Greedy *greedy)
{
    int count;
    int *sources = list_sources(greedy, &count);
    offer_targets(greedy, NULL);
    for (int i = 0, spare = 0; i < count && !greedy_late(greedy); i++)
        vacate(greedy, sources[i], &spare);
    greedy_offer(greedy, NULL, 0);
    free(sources);
}

/* Returns whether it saved a GPU. The first GPU vacated on a loan only makes up for the loan. */
static bool sweep_with_loans(Greedy *greedy, const Board *start)
{
    int count;
    int *sources = list_sources(greedy, &count);
    offer_targets(greedy, start);
    const int first_mark = greedy->history_count;
    int loan_mark = NO_LOAN;
    for (int i = 0; i < count && !greedy_late(greedy); i++) {
        const int mark = greedy->history_count;
        const int allowed = loan_mark == NO_LOAN;
        int spare = allowed;
        if (vacate(greedy, sources[i], &spare))
            loan_mark = spare < allowed ? mark : NO_LOAN;
    }
    greedy_offer(greedy, NULL, 0);
    if (loan_mark != NO_LOAN)
        greedy_rewind(greedy, loan_mark);
    free(sources);
    return greedy->history_count > first_mark;
}

void compaction_borrow(Greedy *greedy)
{
    Board start = board_new(greedy->cluster, greedy->cluster->at);
    for (int sweep = 0; sweep < MAX_SWEEPS && !greedy->late; sweep++) {
        if (!sweep_with_loans(greedy, &start))
            break;
    }
    board_free(&start);
}
