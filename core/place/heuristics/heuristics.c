#include "core/place/heuristics/heuristics.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/place/heuristics/greedy.h"
#include "core/problem/counting.h"

/* Initial deployment: workloads that have no slot get one, and nothing else moves. */

typedef bool Wanted(const Greedy *greedy, int workload);

static void offer_open_gpus(Greedy *greedy)
{
    const Cluster *cluster = greedy->cluster;
    AUTO_FREE int *gpus = alloc_array(cluster->gpu_count, sizeof *gpus);
    int count = 0;
    for (int g = 0; g < cluster->gpu_count; g++) {
        if (!gpu_closed(&cluster->gpus[g]))
            gpus[count++] = g;
    }
    greedy_offer(greedy, gpus, count);
}

/* Passes over a workload that is pinned or fits nowhere. */
static void deploy(Greedy *greedy, Wanted *wanted)
{
    const Cluster *cluster = greedy->cluster;
    AUTO_FREE int *workloads = alloc_array(cluster->workload_count, sizeof *workloads);
    int count = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (greedy->movable[w] && wanted(greedy, w))
            workloads[count++] = w;
    }
    if (count && !greedy->late) {
        greedy_sort_workloads(greedy, workloads, count);
        offer_open_gpus(greedy);
    }
    for (int i = 0; i < count && !greedy_late(greedy); i++) {
        const Slot slot = greedy_choose(greedy, workloads[i]);
        if (!slot_pending(slot))
            greedy_move(greedy, workloads[i], slot);
    }
    greedy_offer(greedy, NULL, 0);
}

static bool is_stranded(const Greedy *greedy, int workload)
{
    const Slot at = greedy->at[workload];
    return !slot_pending(at) && greedy->cluster->gpus[at.gpu].drained;
}

static bool is_pending(const Greedy *greedy, int workload)
{
    return slot_pending(greedy->at[workload]);
}

static bool was_running(const Greedy *greedy, int workload)
{
    return !slot_pending(greedy->cluster->at[workload]);
}

/* The baselines' reconfiguration: every running workload is deployed again, as on an empty cluster.
 * One that fits nowhere is left pending, unless its old slot is on a closed GPU. */
static void redeploy(Greedy *greedy)
{
    const Cluster *cluster = greedy->cluster;
    const int mark = greedy->history_count;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (was_running(greedy, w) && greedy->movable[w] &&
            !gpu_closed(&cluster->gpus[greedy->at[w].gpu]))
            greedy_move(greedy, w, SLOT_PENDING);
    }
    deploy(greedy, was_running);
    if (greedy->late)
        greedy_rewind(greedy, mark);
}

/* Compaction: GPUs are vacated one at a time, from the least utilised. No slot is used twice, so
 * every move can happen at once. */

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
    AUTO_FREE int *gpus = alloc_array(greedy->cluster->gpu_count, sizeof *gpus);
    int count = 0;
    for (int g = 0; g < greedy->cluster->gpu_count; g++) {
        const bool lendable = start && !start->gpus[g].occupancy.covered;
        if (!gpu_closed(&greedy->cluster->gpus[g]) && (lendable || !greedy_gpu_empty(greedy, g)))
            gpus[count++] = g;
    }
    greedy_offer(greedy, gpus, count);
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

/* Vacates each GPU whose workloads all fit on others that are in use. */
static void compact(Greedy *greedy)
{
    int count;
    AUTO_FREE int *sources = list_sources(greedy, &count);
    offer_targets(greedy, NULL);
    for (int i = 0, spare = 0; i < count && !greedy_late(greedy); i++)
        vacate(greedy, sources[i], &spare);
    greedy_offer(greedy, NULL, 0);
}

/* Returns whether it saved a GPU. The first GPU vacated on a loan only makes up for the loan. */
static bool sweep_with_loans(Greedy *greedy, const Board *start)
{
    int count;
    AUTO_FREE int *sources = list_sources(greedy, &count);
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
    return greedy->history_count > first_mark;
}

/* The rules' extra step: a free GPU is borrowed, and kept only if that vacates two or more. */
static void compact_with_loans(Greedy *greedy)
{
    AUTO(board_free) Board start = board_new(greedy->cluster, greedy->cluster->at);
    for (int sweep = 0; sweep < MAX_SWEEPS && !greedy->late; sweep++) {
        if (!sweep_with_loans(greedy, &start))
            break;
    }
}

/* The rules' reconfiguration: everything is packed anew, on the least utilised GPUs. */

/* The paper tries one more GPU each time. With more to choose from than this, we bisect. */
enum { MAX_ONE_BY_ONE = 256 };

/* The part of the cluster that has one model. */
typedef struct {
    Greedy *greedy;
    const GpuModel *model;
    int *workloads; /* those that move, largest first (step 4) */
    int workload_count;
    int *gpus; /* the open ones, in the order in which they are taken (step 2) */
    int gpu_count;
    int least; /* GPUs needed (step 1) */
    int mark;  /* the length of the history once the workloads are lifted */
} Repack;

static void lift_workloads(Repack *repack)
{
    Greedy *greedy = repack->greedy;
    const Cluster *cluster = greedy->cluster;
    Demand demand = {0};
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = greedy->at[w];
        if (slot_pending(at) || cluster_model(cluster, at.gpu) != repack->model)
            continue;
        const bool fixed = !greedy->movable[w];
        /* One that is still on a drained GPU has found no room, and gets another try later. */
        if (cluster->gpus[at.gpu].drained || (fixed && cluster->gpus[at.gpu].cordoned))
            continue;
        demand_add(&demand, cluster_profile_at(cluster, w, at));
        if (!fixed) {
            repack->workloads[repack->workload_count++] = w;
            greedy_move(greedy, w, SLOT_PENDING);
        }
    }
    greedy_sort_workloads(greedy, repack->workloads, repack->workload_count);
    repack->least = demand_gpus(&demand, repack->model->compute, repack->model->memory);
    repack->mark = greedy->history_count;
}

/* A GPU that a pin keeps in use costs nothing more, so those come first. */
static void order_gpus(Repack *repack, const Board *start)
{
    const Cluster *cluster = repack->greedy->cluster;
    for (int empty = 0; empty <= 1; empty++) {
        const int first = repack->gpu_count;
        for (int g = 0; g < cluster->gpu_count; g++) {
            if (cluster_model(cluster, g) == repack->model && !gpu_closed(&cluster->gpus[g]) &&
                greedy_gpu_empty(repack->greedy, g) == empty)
                repack->gpus[repack->gpu_count++] = g;
        }
        greedy_sort_gpus(start, repack->gpus + first, repack->gpu_count - first);
        if (!empty)
            repack->least = max_int(repack->least, repack->gpu_count);
    }
}

/* Step 3: one workload on each GPU that uses the memory slice with no compute slice of its own.
 * The whole-GPU profile is such a one too, and the largest, so it is not crowded out. */
static void claim_extra_memory(const Repack *repack, int gpu_count)
{
    Greedy *greedy = repack->greedy;
    const GpuModel *model = repack->model;
    int next_gpu[MODEL_MAX_PROFILES] = {0};
    for (int i = 0; i < repack->workload_count; i++) {
        const int w = repack->workloads[i];
        const Profile *profile = cluster_profile(greedy->cluster, w, repack->gpus[0]);
        const int start = profile->starts[0];
        if (!(model_mask(model, profile, start) & ~model->compute_mask))
            continue;
        int *next = &next_gpu[profile - model->profiles];
        for (; *next < gpu_count && slot_pending(greedy->at[w]); ++*next) {
            const Slot slot = slot_at(repack->gpus[*next], start);
            if (board_admit(&greedy->board, w, slot).kind == REFUSAL_NONE)
                greedy_move(greedy, w, slot);
        }
    }
}

/* Steps 3 and 5 on the first GPUs of the order, in place of any earlier try. */
static bool pack_onto(const Repack *repack, int gpu_count)
{
    Greedy *greedy = repack->greedy;
    greedy_rewind(greedy, repack->mark);
    claim_extra_memory(repack, gpu_count);
    greedy_offer(greedy, repack->gpus, gpu_count);
    bool packed = true;
    for (int i = 0; packed && i < repack->workload_count; i++) {
        const int w = repack->workloads[i];
        if (!slot_pending(greedy->at[w]))
            continue;
        const Slot slot = greedy_choose(greedy, w);
        packed = !slot_pending(slot) && !greedy_late(greedy);
        if (packed)
            greedy_move(greedy, w, slot);
    }
    greedy_offer(greedy, NULL, 0);
    return packed;
}

static bool pack_onto_fewest(const Repack *repack)
{
    int low = repack->least;
    int high = repack->gpu_count;
    if (high > MAX_ONE_BY_ONE) {
        while (low < high && !repack->greedy->late) {
            const int middle = low + (high - low) / 2;
            if (pack_onto(repack, middle))
                high = middle;
            else
                low = middle + 1;
        }
    }
    for (int count = low; count <= high && !repack->greedy->late; count++) {
        if (pack_onto(repack, count))
            return true;
    }
    return false;
}

static bool repack_model(Greedy *greedy, const GpuModel *model, const Board *start)
{
    const int mark = greedy->history_count;
    Repack repack = {.greedy = greedy,
                     .model = model,
                     .workloads = alloc_array(greedy->cluster->workload_count, sizeof(int)),
                     .gpus = alloc_array(greedy->cluster->gpu_count, sizeof(int))};
    lift_workloads(&repack);
    order_gpus(&repack, start);
    const bool packed = !repack.workload_count || pack_onto_fewest(&repack);
    if (!packed)
        greedy_rewind(greedy, mark);
    free(repack.workloads);
    free(repack.gpus);
    return packed;
}

/* Repacks the GPUs of each model by themselves. Where the rules cannot fit a model's workloads on
 * all its open GPUs, they stay as they are; that model is returned, or else NULL. */
static const GpuModel *reconfigure(Greedy *greedy)
{
    const Cluster *cluster = greedy->cluster;
    const PickRule pick = greedy->policy.pick;
    greedy->policy.pick = PICK_FIRST;
    AUTO(board_free) Board start = board_new(cluster, cluster->at);
    const GpuModel *unpacked = NULL;
    for (int m = 0; m < cluster->registry->model_count && !greedy->late; m++) {
        const GpuModel *model = cluster->registry->models[m];
        if (cluster->models_present >> m & 1 && !repack_model(greedy, model, &start))
            unpacked = model;
    }
    greedy->policy.pick = pick;
    return unpacked;
}

/* Enough for a small cluster, so that it gets its plan whatever the time limit. */
static const double LEAST_WORK = 1e5;

static bool begin(Greedy *greedy, const char *method, Policy policy, const PlaceRequest *request,
                  Error *error)
{
    const GoalInfo *goal = goal_info(request->problem->goal);
    if (goal->places_pending && goal->moves_freely) {
        error_set(error, ERROR_INPUT,
                  "method %s cannot plan %s, only initial, compact and reconfigure; use --method "
                  "exact",
                  method, goal->name);
        return false;
    }
    greedy_init(greedy, request->problem, policy, work_with_floor(request->work, LEAST_WORK));
    return true;
}

static void finish(Greedy *greedy, Placement *placement)
{
    *placement = (Placement){.at = greedy_finish(greedy), .status = STATUS_HEURISTIC};
    if (greedy->late)
        snprintf(placement->reason, sizeof placement->reason,
                 "the time limit was reached before the method had finished");
}

bool heuristics_rules(const PlaceRequest *request, Placement *placement, Error *error)
{
    const Policy policy = {PICK_FULLEST, .largest_first = true, .preferred_start = true};
    Greedy greedy;
    if (!begin(&greedy, "rules", policy, request, error))
        return false;
    const GpuModel *unpacked = NULL;
    deploy(&greedy, is_stranded);
    if (request->problem->goal == GOAL_INITIAL) {
        deploy(&greedy, is_pending);
    } else if (request->problem->goal == GOAL_COMPACT) {
        compact(&greedy);
        compact_with_loans(&greedy);
    } else {
        unpacked = reconfigure(&greedy);
        deploy(&greedy, is_stranded);
    }
    finish(&greedy, placement);
    if (unpacked && !greedy.late)
        snprintf(placement->reason, sizeof placement->reason,
                 "the rules cannot pack the workloads of the %s GPUs onto those that are open, so "
                 "these are not reconfigured",
                 unpacked->name);
    return true;
}

static bool run_baseline(const char *method, PickRule pick, const PlaceRequest *request,
                         Placement *placement, Error *error)
{
    Greedy greedy;
    if (!begin(&greedy, method, (Policy){.pick = pick}, request, error))
        return false;
    if (request->problem->goal == GOAL_RECONFIGURE)
        redeploy(&greedy);
    else
        deploy(&greedy, is_stranded);
    if (request->problem->goal == GOAL_INITIAL)
        deploy(&greedy, is_pending);
    else if (request->problem->goal == GOAL_COMPACT)
        compact(&greedy);
    finish(&greedy, placement);
    return true;
}

bool heuristics_first_fit(const PlaceRequest *request, Placement *placement, Error *error)
{
    return run_baseline("first-fit", PICK_FIRST, request, placement, error);
}

bool heuristics_load_balanced(const PlaceRequest *request, Placement *placement, Error *error)
{
    return run_baseline("load-balanced", PICK_EMPTIEST, request, placement, error);
}
