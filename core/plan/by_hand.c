#include "core/plan/by_hand.h"

#include "core/base/clock.h"
#include "core/model/board.h"
#include "core/plan/best_plan.h"

/* The interface waits for this, so a deadlock is not searched for long. */
static const double SEARCH_SECONDS = 0.25;

static bool check_change(const Board *empty, int workload, Slot to, Error *error)
{
    const char *name = empty->cluster->workloads[workload].name;
    if (slot_pending(to))
        return error_set(error, ERROR_INPUT, "%s was running and has no slot now; give it one",
                         name);
    const Refusal refusal = board_admit(empty, workload, to);
    if (refusal.kind == REFUSAL_NONE)
        return true;
    Text why = {0};
    board_explain(empty, workload, to, refusal, &why);
    error_set(error, ERROR_INPUT, "%s cannot go there: %s", name, text_string(&why));
    text_free(&why);
    return false;
}

static bool check_changes(const Cluster *cluster, const Slot *at, Error *error)
{
    Board empty = board_new(cluster, NULL);
    bool allowed = true;
    for (int w = 0; allowed && w < cluster->workload_count; w++)
        allowed = slot_equal(cluster->at[w], at[w]) || check_change(&empty, w, at[w], error);
    board_free(&empty);
    return allowed;
}

bool by_hand_plan(const Problem *problem, const PlanOptions *options, const Slot *at, Plan *plan,
                  Error *error)
{
    const Cluster *cluster = problem->cluster;
    *plan = (Plan){0};
    if (!check_changes(cluster, at, error))
        return false;
    const MigrateRequest request = migrate_request(problem, at, clock_now() + SEARCH_SECONDS);
    Migration migration = migrate_plan(&request);
    BestPlan best = best_new(problem, options);
    const bool planned =
        migration.reached
            ? best_offer_packed(&best, &migration.schedule, error)
            : error_set(error, ERROR_INPUT,
                        "%s has to make way and no spare slot was found for it; free some "
                        "slices, or allow downtime",
                        migration.stuck_count ? cluster->workloads[migration.stuck[0]].name
                                              : "a workload");
    migrate_free(&migration);
    *plan = best.plan;
    plan->by_hand = planned;
    plan->status = STATUS_HEURISTIC;
    return planned;
}
