#include "core/place/heuristics/heuristics.h"

#include <stdio.h>

#include "core/place/heuristics/compaction.h"
#include "core/place/heuristics/deployment.h"
#include "core/place/heuristics/reconfiguration.h"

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
    deployment_evacuate(&greedy);
    if (request->problem->goal == GOAL_INITIAL) {
        deployment_place_pending(&greedy);
    } else if (request->problem->goal == GOAL_COMPACT) {
        compaction_vacate(&greedy);
        compaction_borrow(&greedy);
    } else {
        unpacked = reconfiguration_repack(&greedy);
        deployment_evacuate(&greedy);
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
        deployment_repeat(&greedy);
    else
        deployment_evacuate(&greedy);
    if (request->problem->goal == GOAL_INITIAL)
        deployment_place_pending(&greedy);
    else if (request->problem->goal == GOAL_COMPACT)
        compaction_vacate(&greedy);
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
