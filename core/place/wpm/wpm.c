#include "core/place/wpm/wpm.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/rng.h"
#include "core/mip/mip_glpk.h"
#include "core/place/heuristics/heuristics.h"
#include "core/place/wpm/programme.h"
#include "core/problem/counting.h"

/* Improves a solution of the programme by solving it again for a few GPUs at a time, with all else
 * fixed. The paper's solver has such heuristics built in. GLPK has none, and at 80 GPUs it seldom
 * betters its start without this. */

enum { WEIGHT_PER_SPARE_SLICE = 8, FIXED = -1 };

typedef struct {
    int gpus;     /* in a round */
    int nodes;    /* of branch and bound, in a round */
    int patience; /* rounds without gain, for every ten GPUs in the cluster */
} Reach;

/* Small rounds are quick. Larger ones can gather a GPU's worth of room that is spread thin. */
static const Reach reaches[] = {{6, 100, 30}, {12, 400, 6}, {24, 1600, 1}};

/* The programme with most columns fixed and taken out. */
typedef struct {
    Mip mip;
    int *column_of; /* by the programme's column, or FIXED */
    double *cost;
    double *x;
} Part;

/* A GPU in use is drawn the more often the more room it has, since room is what saves GPUs. */
static int draw_weight(const WpmProgramme *programme, const double *x, int gpu)
{
    int weight = 1;
    for (int b = programme->bins.first_of[gpu]; b < programme->bins.first_of[gpu + 1]; b++) {
        const BinColumns *columns = &programme->of_bin[b];
        if (x[columns->used] > 0.5)
            weight += 1 + WEIGHT_PER_SPARE_SLICE * (int)x[columns->spare_memory];
    }
    return weight;
}

static void draw_gpus(const WpmProgramme *programme, const double *x, int wanted, Rng *rng,
                      bool *chosen)
{
    const int count = programme->cluster->gpu_count;
    AUTO_FREE int *weights = alloc_array(count, sizeof *weights);
    int total = 0;
    for (int g = 0; g < count; g++) {
        chosen[g] = false;
        total += weights[g] = draw_weight(programme, x, g);
    }
    for (int drawn = 0; drawn < wanted; drawn++) {
        int gpu = 0;
        for (int ticket = rng_below(rng, total); ticket >= weights[gpu]; gpu++)
            ticket -= weights[gpu];
        chosen[gpu] = true;
        total -= weights[gpu];
        weights[gpu] = 0;
    }
}

static void release(const WpmProgramme *programme, const double *x, int column, Part *part)
{
    if (column == NO_COLUMN || part->column_of[column] != FIXED)
        return;
    const int added = part->column_of[column] = mip_add_column(&part->mip, 0);
    part->mip.columns[added] = programme->mip.columns[column];
    part->cost[added] = programme->cost[column];
    part->x[added] = x[column];
}

static void release_gpu(const WpmProgramme *programme, const double *x, int gpu, Part *part)
{
    release(programme, x, programme->gpu_used[gpu], part);
    for (int b = programme->bins.first_of[gpu]; b < programme->bins.first_of[gpu + 1]; b++) {
        const BinColumns *bin = &programme->of_bin[b];
        const int columns[] = {bin->used,         bin->spare_compute, bin->spare_memory,
                               bin->lost_compute, bin->lost_memory,   bin->has_compute};
        for (int i = 0; i < COUNT_OF(columns); i++)
            release(programme, x, columns[i], part);
    }
}

static int gpu_of(const WpmProgramme *programme, const double *x, int index)
{
    for (int b = 0; b < programme->bins.count; b++) {
        const int column = wpm_programme_assigned(programme, index, b);
        if (column != NO_COLUMN && x[column] > 0.5)
            return programme->bins.items[b].gpu;
    }
    return programme->cluster->at[programme->workloads[index]].gpu;
}

/* A workload that is pending or on a chosen GPU may go to any of them. */
static void release_workload(const WpmProgramme *programme, const double *x, const bool *chosen,
                             int index, Part *part)
{
    const int gpu = gpu_of(programme, x, index);
    if (gpu != NO_GPU && !chosen[gpu])
        return;
    const int home = programme->cluster->at[programme->workloads[index]].gpu;
    if (home != NO_GPU && chosen[home])
        release(programme, x, programme->stays[index], part);
    for (int b = 0; b < programme->bins.count; b++) {
        if (chosen[programme->bins.items[b].gpu])
            release(programme, x, wpm_programme_assigned(programme, index, b), part);
    }
}

/* Copies the rows that a released column enters, less what the fixed columns put into them. */
static void copy_rows(const Mip *whole, const double *x, Part *part)
{
    AUTO_FREE int *row_of = alloc_filled(whole->row_count, FIXED);
    for (const MipEntry *at = whole->entries; at != END_OF(whole->entries, whole->entry_count);
         at++) {
        if (part->column_of[at->column] == FIXED)
            continue;
        if (row_of[at->row] == FIXED)
            row_of[at->row] =
                mip_add_row(&part->mip, whole->rows[at->row].lower, whole->rows[at->row].upper);
        mip_set(&part->mip, row_of[at->row], part->column_of[at->column], at->value);
    }
    for (const MipEntry *at = whole->entries; at != END_OF(whole->entries, whole->entry_count);
         at++) {
        if (part->column_of[at->column] == FIXED && row_of[at->row] != FIXED)
            mip_add_constant(&part->mip, row_of[at->row], at->value * x[at->column]);
    }
}

static Part part_new(const WpmProgramme *programme, const double *x, const bool *chosen)
{
    const int columns = programme->mip.column_count;
    Part part = {.column_of = alloc_filled(columns, FIXED),
                 .cost = alloc_array(columns, sizeof(double)),
                 .x = alloc_array(columns, sizeof(double))};
    for (int g = 0; g < programme->cluster->gpu_count; g++) {
        if (chosen[g])
            release_gpu(programme, x, g, &part);
    }
    for (int i = 0; i < programme->workload_count; i++)
        release_workload(programme, x, chosen, i, &part);
    copy_rows(&programme->mip, x, &part);
    return part;
}

static void part_free(Part *part)
{
    mip_free(&part->mip);
    free(part->column_of);
    free(part->cost);
    free(part->x);
}

static bool improve_within(const WpmProgramme *programme, const Reach *reach, Work work, double *x,
                           Error *error)
{
    const int gpus = programme->cluster->gpu_count;
    const int patience = gpus > reach->gpus ? reach->patience * gpus / 10 : 0;
    const MipEffort effort = {.work = work, .node_limit = reach->nodes};
    AUTO_FREE bool *chosen = alloc_array(gpus, sizeof *chosen);
    Rng rng = {0};
    bool solved = true;
    for (int idle = 0; solved && idle < patience && !work_is_spent(work); idle++) {
        draw_gpus(programme, x, reach->gpus, &rng, chosen);
        AUTO(part_free) Part part = part_new(programme, x, chosen);
        const double before = mip_value(&part.mip, part.cost, part.x);
        MipResult result;
        solved = mip_branch(&part.mip, part.cost, &effort, part.x, &result, error);
        if (solved && mip_value(&part.mip, part.cost, part.x) < before - 1e-6) {
            for (int c = 0; c < programme->mip.column_count; c++)
                x[c] = part.column_of[c] == FIXED ? x[c] : part.x[part.column_of[c]];
            idle = -1;
        }
    }
    return solved;
}

/* `x` must satisfy the programme, and goes on doing so. Ends at the deadline, or after a number of
 * rounds without gain. Fails as mip_branch does. */
static bool improve_solution(const WpmProgramme *programme, Work work, double *x, Error *error)
{
    for (int i = 0; i < COUNT_OF(reaches); i++) {
        if (!improve_within(programme, &reaches[i], work, x, error))
            return false;
    }
    return true;
}

enum {
    /* Workloads times GPUs. Beyond it GLPK cannot keep to a deadline or to a modest heap. */
    MAX_PAIRS = 60000,
    MAX_WEIGHT = 1000000000,
    /* How many times one priority outweighs the next, where it need not outweigh them all. */
    PRIORITY_FACTOR = 16,
    /* More than the slices that one move or one repartition can stop wasting. */
    DISRUPTION_FACTOR = 4,
};

static double or_default(double asked, double fallback)
{
    return asked < 0 ? fallback : asked;
}

/* The weights asked for, with the default for this cluster and goal in place of each negative. */
static WpmWeights wpm_weights(const Problem *problem, WpmWeights asked)
{
    const Cluster *cluster = problem->cluster;
    const Goal goal = problem->goal;
    int movable_size = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(cluster->at[w]) && problem->movable[w])
            movable_size += cluster_profile_at(cluster, w, cluster->at[w])->memory;
    }
    const bool waste_first = goal == GOAL_RECONFIGURE || goal == GOAL_INITIAL;
    WpmWeights weights;
    weights.waste = or_default(asked.waste, waste_first ? PRIORITY_FACTOR : 1);
    weights.migrate = or_default(asked.migrate, waste_first ? 1 : DISRUPTION_FACTOR);
    weights.repartition = or_default(asked.repartition, waste_first ? 1 : DISRUPTION_FACTOR);
    weights.gpu = or_default(asked.gpu, 1 + weights.migrate * movable_size +
                                            weights.repartition * cluster->gpu_count +
                                            weights.waste * cluster->workload_count);
    weights.place = or_default(asked.place, PRIORITY_FACTOR * fmax(1, weights.gpu));
    return weights;
}

static bool check_request(const PlaceRequest *request, Error *error)
{
    if (request->problem->goal == GOAL_MAKE_ROOM)
        return error_set(error, ERROR_INPUT,
                         "method wpm cannot plan make-room, since it does not count moves within a "
                         "GPU; use joint, or --method exact");
    const WpmWeights *asked = &request->weights;
    if (!(asked->place + asked->gpu + asked->repartition + asked->migrate + asked->waste <=
          MAX_WEIGHT))
        return error_set(
            error, ERROR_INPUT,
            "method wpm cannot use weights that add up to more than %d; scale them down",
            MAX_WEIGHT);
    return true;
}

/* The rules have no joint goal, so they deploy for it. The caller frees the placement. */
static Slot *rule_based(const PlaceRequest *request, Goal goal, Error *error)
{
    Problem problem = *request->problem;
    problem.goal = goal == GOAL_JOINT ? GOAL_INITIAL : goal;
    const PlaceRequest rules = place_request(&problem, request->work);
    Placement placement;
    return heuristics_rules(&rules, &placement, error) ? placement.at : NULL;
}

/* Leaves the cheapest of the rule-based plans in `x`. The rules' reconfiguration can be worse than
 * their compaction, and cannot be expressed where it repartitions around a pin. */
static bool choose_start(const PlaceRequest *request, const WpmProgramme *programme, double *x,
                         Error *error)
{
    const Mip *mip = &programme->mip;
    const Goal goals[] = {request->problem->goal, GOAL_COMPACT};
    AUTO_FREE double *other = alloc_array(mip->column_count, sizeof *other);
    wpm_programme_encode(programme, request->problem->cluster->at, x);
    bool made = true;
    for (int i = 0; made && i < (request->problem->goal == GOAL_RECONFIGURE ? 2 : 1); i++) {
        AUTO_FREE Slot *at = rule_based(request, goals[i], error);
        made = at != NULL;
        if (made && wpm_programme_encode(programme, at, other) &&
            mip_value(mip, programme->cost, other) < mip_value(mip, programme->cost, x))
            memcpy(x, other, (size_t)mip->column_count * sizeof *x);
    }
    return made;
}

static void explain(const WpmProgramme *programme, const double *x, const MipResult *result,
                    Placement *placement)
{
    const double cost = programme->offset + mip_value(&programme->mip, programme->cost, x);
    if (result->outcome == MIP_OPTIMAL)
        snprintf(placement->reason, sizeof placement->reason,
                 "wpm solved its own weighted objective, which does not prove the goal's terms");
    else if (isinf(result->bound))
        snprintf(placement->reason, sizeof placement->reason,
                 "the time limit was reached with wpm's objective at %.0f, before it had a bound",
                 cost);
    else
        snprintf(placement->reason, sizeof placement->reason,
                 "the time limit was reached with wpm's objective at %.0f and its bound at %.0f",
                 cost, fmax(0, programme->offset + result->bound));
}

static bool solve(const PlaceRequest *request, Placement *placement, Error *error)
{
    const WpmWeights weights = wpm_weights(request->problem, request->weights);
    AUTO(wpm_programme_free) WpmProgramme programme = wpm_programme_new(request->problem, &weights);
    AUTO_FREE double *x = alloc_array(programme.mip.column_count, sizeof *x);
    const MipEffort effort = {.work = request->work};
    MipResult result;
    if (choose_start(request, &programme, x, error) &&
        improve_solution(&programme, request->work, x, error) &&
        mip_branch(&programme.mip, programme.cost, &effort, x, &result, error)) {
        placement->at = wpm_programme_decode(&programme, x, error);
        explain(&programme, x, &result, placement);
    }
    return placement->at != NULL;
}

static long long count_pairs(const Problem *problem)
{
    const Cluster *cluster = problem->cluster;
    long long workloads = 0;
    for (int w = 0; w < cluster->workload_count; w++)
        workloads += problem->movable[w];
    /* A GPU's own rows and columns cost about as much as this many workloads on it. */
    return (workloads + 32) * cluster->gpu_count;
}

bool wpm_place(const PlaceRequest *request, Placement *placement, Error *error)
{
    if (!check_request(request, error))
        return false;
    /* The programme bounds only its own objective, so the goal gets what counting slices gives. */
    const Score bound = {{[TERM_GPUS] = demand_least_gpus(request->problem)}};
    *placement = (Placement){.status = STATUS_FEASIBLE, .has_bound = true, .bound = bound};
    if (count_pairs(request->problem) <= MAX_PAIRS)
        return solve(request, placement, error);
    placement->at = rule_based(request, request->problem->goal, error);
    snprintf(
        placement->reason, sizeof placement->reason,
        "the cluster is too large for wpm, so this is the rule-based plan that it starts from%s",
        work_is_spent(request->work) ? "; the time limit was reached" : "");
    return placement->at != NULL;
}
