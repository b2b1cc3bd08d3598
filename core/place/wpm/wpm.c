#include "core/place/wpm/wpm.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/mip/mip_branch.h"
#include "core/place/heuristics/heuristics.h"
#include "core/place/wpm/improve.h"
#include "core/problem/counting.h"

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
    double *other = alloc_array(mip->column_count, sizeof *other);
    wpm_programme_encode(programme, request->problem->cluster->at, x);
    bool made = true;
    for (int i = 0; made && i < (request->problem->goal == GOAL_RECONFIGURE ? 2 : 1); i++) {
        Slot *at = rule_based(request, goals[i], error);
        made = at != NULL;
        if (made && wpm_programme_encode(programme, at, other) &&
            mip_value(mip, programme->cost, other) < mip_value(mip, programme->cost, x))
            memcpy(x, other, (size_t)mip->column_count * sizeof *x);
        free(at);
    }
    free(other);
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
    WpmProgramme programme = wpm_programme_new(request->problem, &weights);
    double *x = alloc_array(programme.mip.column_count, sizeof *x);
    const MipEffort effort = {.work = request->work};
    MipResult result;
    if (choose_start(request, &programme, x, error) &&
        improve_solution(&programme, request->work, x, error) &&
        mip_branch(&programme.mip, programme.cost, &effort, x, &result, error)) {
        placement->at = wpm_programme_decode(&programme, x, error);
        explain(&programme, x, &result, placement);
    }
    free(x);
    wpm_programme_free(&programme);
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
