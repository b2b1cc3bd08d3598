#include "core/place/heuristics/heuristics.h"

#include <stdio.h>

#include "core/place/heuristics/compaction.h"
#include "core/place/heuristics/deployment.h"
#include "core/place/heuristics/reconfiguration.h"

static bool begin(Draft *draft, const char *method, Policy policy, const PlaceRequest *request,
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
    draft_init(draft, request->problem, policy, request->deadline);
    return true;
}

static void finish(Draft *draft, Placement *placement)
{
    *placement = (Placement){.at = draft_finish(draft), .status = STATUS_HEURISTIC};
    if (draft->late)
        snprintf(placement->reason, sizeof placement->reason,
                 "the time limit was reached before the method had finished");
}

bool heuristics_rules(const PlaceRequest *request, Placement *placement, Error *error)
{
    const Policy policy = {PICK_FULLEST, .largest_first = true, .preferred_start = true};
    Draft draft;
    if (!begin(&draft, "rules", policy, request, error))
        return false;
    const GpuModel *unpacked = NULL;
    deployment_evacuate(&draft);
    if (request->problem->goal == GOAL_INITIAL) {
        deployment_place_pending(&draft);
    } else if (request->problem->goal == GOAL_COMPACT) {
        compaction_vacate(&draft);
        compaction_borrow(&draft);
    } else {
        unpacked = reconfiguration_repack(&draft);
        deployment_evacuate(&draft);
    }
    finish(&draft, placement);
    if (unpacked && !draft.late)
        snprintf(placement->reason, sizeof placement->reason,
                 "the rules cannot pack the workloads of the %s GPUs onto those that are open, so "
                 "these are not reconfigured",
                 unpacked->name);
    return true;
}

static bool run_baseline(const char *method, PickRule pick, const PlaceRequest *request,
                         Placement *placement, Error *error)
{
    Draft draft;
    if (!begin(&draft, method, (Policy){.pick = pick}, request, error))
        return false;
    if (request->problem->goal == GOAL_RECONFIGURE)
        deployment_repeat(&draft);
    else
        deployment_evacuate(&draft);
    if (request->problem->goal == GOAL_INITIAL)
        deployment_place_pending(&draft);
    else if (request->problem->goal == GOAL_COMPACT)
        compaction_vacate(&draft);
    finish(&draft, placement);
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
