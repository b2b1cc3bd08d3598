#include "core/place/heuristics/compaction.h"

#include <stdlib.h>

/* A sweep may borrow many times. The limit keeps the largest clusters from being quadratic. */
enum { MAX_SWEEPS = 16, NO_LOAN = -1 };

static bool holds_pin(const Draft *draft, int gpu)
{
    Instance instances[MODEL_MAX_SLICES];
    for (int i = board_instances(&draft->board, gpu, instances); i--;) {
        if (!draft->movable[instances[i].workload])
            return true;
    }
    return false;
}

/* Steps 1 and 2. The caller frees the list. */
static int *list_sources(const Draft *draft, int *count)
{
    int *gpus = alloc_array(draft->cluster->gpu_count, sizeof *gpus);
    *count = 0;
    for (int g = 0; g < draft->cluster->gpu_count; g++) {
        if (!draft_gpu_empty(draft, g) && !holds_pin(draft, g))
            gpus[(*count)++] = g;
    }
    draft_sort_gpus(&draft->board, gpus, *count);
    return gpus;
}

/* Offers the GPUs in use and, given the starting board, those that are empty on it too. */
static void offer_targets(Draft *draft, const Board *start)
{
    int *gpus = alloc_array(draft->cluster->gpu_count, sizeof *gpus);
    int count = 0;
    for (int g = 0; g < draft->cluster->gpu_count; g++) {
        const bool lendable = start && !start->gpus[g].occupancy.covered;
        if (!gpu_closed(&draft->cluster->gpus[g]) && (lendable || !draft_gpu_empty(draft, g)))
            gpus[count++] = g;
    }
    draft_offer(draft, gpus, count);
    free(gpus);
}

/* Step 3, all or nothing. `spare` is how many empty GPUs it may take, and is counted down. */
static bool vacate(Draft *draft, int gpu, int *spare)
{
    const int mark = draft->history_count;
    Instance instances[MODEL_MAX_SLICES];
    int workloads[MODEL_MAX_SLICES];
    const int count = board_instances(&draft->board, gpu, instances);
    for (int i = 0; i < count; i++) {
        workloads[i] = instances[i].workload;
        draft_move(draft, workloads[i], SLOT_PENDING);
    }
    draft_sort_workloads(draft, workloads, count);
    int taken = 0;
    for (int i = 0; i < count; i++) {
        const Slot slot = draft_choose(draft, workloads[i]);
        taken += !slot_pending(slot) && draft_gpu_empty(draft, slot.gpu);
        if (slot_pending(slot) || taken > *spare) {
            draft_rewind(draft, mark);
            return false;
        }
        draft_move(draft, workloads[i], slot);
    }
    *spare -= taken;
    return true;
}

void compaction_vacate(Draft *draft)
{
    int count;
    int *sources = list_sources(draft, &count);
    offer_targets(draft, NULL);
    for (int i = 0, spare = 0; i < count && !draft_late(draft); i++)
        vacate(draft, sources[i], &spare);
    draft_offer(draft, NULL, 0);
    free(sources);
}

/* Returns whether it saved a GPU. The first GPU vacated on a loan only makes up for the loan. */
static bool sweep_with_loans(Draft *draft, const Board *start)
{
    int count;
    int *sources = list_sources(draft, &count);
    offer_targets(draft, start);
    const int first_mark = draft->history_count;
    int loan_mark = NO_LOAN;
    for (int i = 0; i < count && !draft_late(draft); i++) {
        const int mark = draft->history_count;
        const int allowed = loan_mark == NO_LOAN;
        int spare = allowed;
        if (vacate(draft, sources[i], &spare))
            loan_mark = spare < allowed ? mark : NO_LOAN;
    }
    draft_offer(draft, NULL, 0);
    if (loan_mark != NO_LOAN)
        draft_rewind(draft, loan_mark);
    free(sources);
    return draft->history_count > first_mark;
}

void compaction_borrow(Draft *draft)
{
    Board start = board_new(draft->cluster, draft->cluster->at);
    for (int sweep = 0; sweep < MAX_SWEEPS && !draft->late; sweep++) {
        if (!sweep_with_loans(draft, &start))
            break;
    }
    board_free(&start);
}
