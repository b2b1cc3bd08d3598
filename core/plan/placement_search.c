#include "core/plan/placement_search.h"

#include <math.h>
#include <stdlib.h>

#include "core/base/clock.h"
#include "core/migrate/order.h"

/* Effort is counted in solves and not in seconds, so that the same input gives the same plan. */
enum { MAX_HOLD_ROUNDS = 12 };

/* A method may use all the time that it is given, and its placement is no use without steps. */
static const double ORDERING_SHARE = 0.04;
static const double ORDERING_GRACE_SECONDS = 0.05;

static bool place(const PlacementSearch *search, const Problem *problem, Placement *placement,
                  Error *error)
{
    const PlanOptions *options = &search->best->plan.options;
    const double reserve = ORDERING_SHARE * fmax(0, search->deadline - clock_now());
    const PlaceRequest request = {problem, search->deadline - reserve, options->weights,
                                  .detail = detail_to_solve_with(&search->detail)};
    *placement = (Placement){0};
    return method_info(options->method)->place(&request, placement, error);
}

static int count_dropped(const Cluster *cluster, const Slot *at)
{
    int dropped = 0;
    for (int w = 0; w < cluster->workload_count; w++)
        dropped += slot_waiting(at[w]) && !slot_pending(cluster->at[w]);
    return dropped;
}

static bool offer(PlacementSearch *search, const Slot *at, bool *reached, Error *error)
{
    BestPlan *best = search->best;
    migrate_free(&search->last);
    *reached = false;
    if (count_dropped(best->problem->cluster, at))
        return true;
    MigrateRequest request =
        migrate_request(best->problem, at, search->deadline + ORDERING_GRACE_SECONDS);
    request.interchangeable = method_info(best->plan.options.method)->exact;
    request.detail = detail_to_solve_with(&search->detail);
    search->last = order_placement(&request, NULL);
    *reached = search->last.reached;
    return !*reached || best_offer(best, &search->last.schedule, error);
}

static bool offer_another(PlacementSearch *search, const Problem *problem, Error *error)
{
    Placement placement;
    bool reached;
    const bool offered =
        place(search, problem, &placement, error) && offer(search, placement.at, &reached, error);
    free(placement.at);
    return offered;
}

/* Limits that do not bind must not change which of several equal optima is found. */
static bool find_ideal(PlacementSearch *search, Error *error)
{
    const Problem *problem = search->best->problem;
    search->limited = problem_limits_placements(problem);
    if (search->limited) {
        Problem loose = problem_unrestricted(problem);
        const bool solved = place(search, &loose, &search->ideal, error);
        problem_free(&loose);
        search->limited = solved && !problem_admits(problem, search->ideal.at);
        if (!search->limited)
            return solved;
        free(search->ideal.at);
    }
    return place(search, problem, &search->ideal, error);
}

static bool offer_ideal(PlacementSearch *search, Error *error)
{
    const BestPlan *best = search->best;
    const Cluster *cluster = best->problem->cluster;
    if (!offer(search, search->ideal.at, &search->reached, error))
        return false;
    search->dropped = count_dropped(cluster, search->ideal.at);
    search->breach = search->reached ? best->breach : LIMIT_COUNT;
    search->conflict = search->last.conflict_count ? search->last.conflicts[0] : (Conflict){0};
    search->ideal_score = search->ideal.bound;
    if (search->ideal.status == STATUS_OPTIMAL)
        return true;
    const Metrics after = metrics_measure(cluster, search->ideal.at);
    const Cost cost = metrics_cost(cluster, search->ideal.at);
    search->ideal_score = best->plan.at
                              ? best->plan.score
                              : problem_score(best->problem, search->ideal.at, &after, &cost);
    return true;
}

bool placement_search_begin(PlacementSearch *search, BestPlan *best, double deadline, Error *error)
{
    *search = (PlacementSearch){best, deadline, .breach = LIMIT_COUNT,
                                .detail = detail_new(best->problem->cluster)};
    return find_ideal(search, error) && offer_ideal(search, error);
}

void placement_search_free(PlacementSearch *search)
{
    free(search->ideal.at);
    migrate_free(&search->last);
    detail_free(&search->detail);
}

bool placement_search_adopt(PlacementSearch *search, Placement *placement, Error *error)
{
    if (objective_compare(&search->best->problem->objective, &placement->bound,
                          &search->ideal.bound) < 0) {
        bool reached;
        const bool offered = offer(search, placement->at, &reached, error);
        free(placement->at);
        return offered;
    }
    free(search->ideal.at);
    search->ideal = *placement;
    search->limited = true;
    return offer_ideal(search, error);
}

bool placement_search_is_over(const PlacementSearch *search)
{
    return (search->ideal.has_bound && best_meets(search->best, &search->ideal.bound)) ||
           clock_passed(search->deadline);
}

/* Tightens one limit, and those after it, step by step. */
static bool try_tighter(PlacementSearch *search, const Problem *from, const Slot *from_at,
                        Limit first, Error *error)
{
    bool solved = true;
    for (Limit limit = first; solved && limit < LIMIT_COUNT; limit++) {
        Limits limits = from->limits;
        if (placement_search_is_over(search) ||
            !problem_tighten(from, from_at, !search->limited && from == search->best->problem,
                             limit, &limits))
            continue;
        Problem tighter = problem_with_limits(from, &limits);
        Placement placement;
        bool reached;
        solved = place(search, &tighter, &placement, error);
        if (solved && !best_meets(search->best, &placement.bound))
            solved = offer(search, placement.at, &reached, error) &&
                     try_tighter(search, &tighter, placement.at, limit, error);
        free(placement.at);
        problem_free(&tighter);
    }
    return solved;
}

bool placement_search_tighter(PlacementSearch *search, Error *error)
{
    return try_tighter(search, search->best->problem, search->ideal.at, 0, error);
}

bool placement_search_hold_blockers(PlacementSearch *search, Error *error)
{
    Problem held = problem_copy(search->best->problem);
    bool solved = true;
    for (int round = 0; solved && round < MAX_HOLD_ROUNDS && search->last.stuck_count &&
                        !placement_search_is_over(search);
         round++) {
        const int share = migrate_count_to_hold(&search->last, round, MAX_HOLD_ROUNDS);
        for (int i = 0; i < share; i++)
            problem_hold(&held, search->last.stuck[i]);
        solved = offer_another(search, &held, error);
    }
    problem_free(&held);
    /* A method that cannot work around them has simply nothing more to offer. */
    return solved || error->kind == ERROR_INPUT;
}

bool placement_search_gains_by_downtime(const PlacementSearch *search)
{
    Problem loose = *search->best->problem;
    if (loose.limits.allow_downtime || !search->ideal.has_bound)
        return false;
    loose.limits.allow_downtime = true;
    BestPlan best = best_new(&loose, &search->best->plan.options);
    PlacementSearch trial = *search;
    trial.best = &best;
    trial.last = (Migration){0};
    Error ignored;
    bool reached;
    const bool gains = offer(&trial, search->ideal.at, &reached, &ignored) &&
                       best_meets(&best, &search->ideal.bound);
    migrate_free(&trial.last);
    plan_free(&best.plan);
    return gains;
}
