/* The stages that work backwards: they ask a method for a placement, and then for steps to it. */
#include "core/plan/stage.h"

#include <math.h>
#include <stdio.h>

#include "core/migrate/order.h"

enum { MAX_HOLD_ROUNDS = 12 };

/* A placement is no use without steps, so ordering has this work even once the rest is spent. */
static const double ORDERING_WORK = 5e6;
static const double ORDERING_WORK_PER_WORKLOAD = 4000;

static bool place(const Search *search, const Problem *problem, Work work, Placement *placement,
                  Error *error)
{
    const PlanOptions *options = &search->best->plan.options;
    const PlaceRequest request = {problem,
                                  work,
                                  options->weights,
                                  detail_to_solve_with(&search->detail),
                                  .known = search->found.has_bound ? &search->found.bound : NULL,
                                  .rival = search_is_hard(search) && !search->moves_least &&
                                                   search->best->plan.at
                                               ? &search->best->plan.score
                                               : NULL};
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

static Migration order(const Search *search, const Problem *problem, const Slot *at, Work work)
{
    const double least =
        ORDERING_WORK + ORDERING_WORK_PER_WORKLOAD * problem->cluster->workload_count;
    MigrateRequest request = migrate_request(problem, at, work_with_floor(work, least));
    request.interchangeable = method_info(search->best->plan.options.method)->exact;
    request.detail = detail_to_solve_with(&search->detail);
    return order_placement(&request, NULL);
}

/* Offers steps to a placement or, for the exact method, as far towards it as they get. */
static bool offer(Search *search, const Slot *at, Work work, Error *error)
{
    Migration *attempt = &search->attempt;
    migrate_free(attempt);
    if (!at || count_dropped(search->problem->cluster, at))
        return true;
    *attempt = order(search, search->problem, at, work);
    if (!attempt->reached && !method_info(search->best->plan.options.method)->exact)
        return true;
    const bool offered = best_offer(search->best, &attempt->schedule, work, error);
    if (!search_meets_bound(search)) {
        schedule_free(&search->to_repair);
        search->to_repair = schedule_copy(&attempt->schedule);
    }
    return offered;
}

static Shortfall shortfall_of(const Search *search)
{
    const Migration *attempt = &search->attempt;
    const Problem *problem = search->problem;
    if (search->found.dropped)
        return SHORTFALL_DROPPED;
    if (attempt->reached && search->found.limit != LIMIT_COUNT)
        return SHORTFALL_LIMIT;
    if (!method_info(search->best->plan.options.method)->exact)
        return attempt->reached ? SHORTFALL_NONE : SHORTFALL_DEADLOCK;
    if (!search_is_solved(search))
        return SHORTFALL_UNKNOWN;
    if (attempt->conflict_count)
        return SHORTFALL_RULE;
    if (!attempt->reached)
        return SHORTFALL_DEADLOCK;
    return problem->goal == GOAL_SPREAD && search->best->plan.after.crowding ? SHORTFALL_CROWDING
           : problem->has_rules                                              ? SHORTFALL_RULES
                                                                             : SHORTFALL_BYSTANDERS;
}

/* Takes the placement over as the ideal one, and reports what became of it. */
static bool adopt(Search *search, Placement *placement, Work work, Error *error)
{
    Findings *found = &search->found;
    found->heuristic = placement->status == STATUS_HEURISTIC;
    if (placement->has_bound)
        search_raise_bound(search, &placement->bound);
    search->unfinished |= placement->status == STATUS_FEASIBLE && work_is_spent(work);
    search->ideal_score = placement->score;
    search->solved = true;
    if (!placement->at)
        return true;
    free(search->ideal);
    search->ideal = placement->at;
    if (search_meets_bound(search) && search->moves_least)
        return true;
    if (!offer(search, placement->at, work, error))
        return false;
    found->dropped = count_dropped(search->problem->cluster, placement->at);
    found->limit = search->best->breach;
    if (search->attempt.conflict_count)
        found->refusal = search->attempt.conflicts->refusal;
    if (search_is_solved(search) || !search->detail.rules)
        found->shortfall = shortfall_of(search);
    snprintf(found->note, sizeof found->note, "%s", placement->reason);
    return true;
}

/* A plan that catches up with a rounded solution leaves the model more to say. */
static bool solve_model(Search *search, Work work, Error *error)
{
    Score before;
    do {
        Placement placement;
        before = search->best->plan.score;
        if (!place(search, search->problem, work, &placement, error) ||
            !adopt(search, &placement, work, error))
            return false;
    } while (search_is_hard(search) && !search_meets_bound(search) && !search_is_solved(search) &&
             objective_compare(&search->problem->objective, &search->best->plan.score, &before) <
                 0);
    return true;
}

bool stage_place(Search *search, Work work, Error *error)
{
    const Problem *problem = search->problem;
    Placement placement;
    /* Limits that do not bind must not change which of several equal optima is found. */
    search->limited = problem_limits_placements(problem);
    if (search->limited && !search->round && !search->mixed) {
        AUTO(problem_free) Problem loose = problem_unrestricted(problem);
        if (!place(search, &loose, work, &placement, error))
            return false;
        search->limited = placement.at && !problem_admits(problem, placement.at);
        if (!search->limited)
            return adopt(search, &placement, work, error);
        free(placement.at);
    }
    return solve_model(search, work, error);
}

/* Under spread, the model has to see the crowding that a placement leaves. */
static bool add_crowded(Detail *detail, const Cluster *cluster, const Slot *at)
{
    AUTO(board_free) Board board = board_new(cluster, NULL);
    bool added = false;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (slot_pending(at[w]))
            continue;
        if (cap_counts_replicas(refusal_cap(board_admit_caps(&board, w, at[w].gpu))))
            added |= detail_add(detail, cluster, (Instance){w, at[w]});
        board_add(&board, w, at[w]);
    }
    return added;
}

static bool add_detail(Search *search)
{
    const Cluster *cluster = search->problem->cluster;
    const Slot *at = search->attempt.at;
    bool added = migrate_add_detail(&search->attempt, cluster, &search->detail);
    /* The model may have ended only part of a group. */
    for (int w = 0; at && w < cluster->workload_count; w++) {
        if (at[w].mark == MARK_ENDED)
            added |= detail_add_group(&search->detail, cluster, w);
    }
    if (at && search->problem->goal == GOAL_SPREAD)
        added |= add_crowded(&search->detail, cluster, at);
    return added;
}

bool stage_refine(Search *search, Work work, Error *error)
{
    while (!search_meets_bound(search) && search_is_solved(search) && add_detail(search)) {
        if (!detail_is_small(&search->detail)) {
            if (search->found.shortfall != SHORTFALL_RULE)
                search->found.shortfall = SHORTFALL_TOO_LARGE;
            break;
        }
        if (!solve_model(search, work, error))
            return false;
    }
    return true;
}

/* Tightens one limit, and those after it, step by step. */
static bool try_tighter(Search *search, const Problem *from, const Slot *from_at, Limit first,
                        Work work, Error *error)
{
    bool solved = true;
    for (Limit limit = first; solved && limit < LIMIT_COUNT && !search_meets_bound(search);
         limit++) {
        Limits limits = from->limits;
        if ((search->unfinished = work_is_spent(work)) ||
            !problem_tighten(from, from_at, !search->limited && from == search->problem, limit,
                             &limits))
            continue;
        AUTO(problem_free) Problem tighter = problem_with_limits(from, &limits);
        Placement placement;
        solved = place(search, &tighter, work, &placement, error);
        if (solved && placement.at && !best_meets(search->best, &placement.bound))
            solved = offer(search, placement.at, work, error) &&
                     try_tighter(search, &tighter, placement.at, limit, work, error);
        free(placement.at);
    }
    return solved;
}

/* The fewer the moves, the likelier an order for them. This finds about the most that have one. */
static bool bisect_moves(Search *search, Work work, Error *error)
{
    Limits limits = search->problem->limits;
    if (!problem_tighten(search->problem, search->ideal, true, LIMIT_MOVES, &limits))
        return true;
    bool solved = true;
    for (int low = 1, high = limits.max_moves; solved && low <= high && !work_is_spent(work);) {
        limits.max_moves = (low + high) / 2;
        AUTO(problem_free) Problem tighter = problem_with_limits(search->problem, &limits);
        Placement placement;
        solved = place(search, &tighter, work, &placement, error) &&
                 (best_meets(search->best, &placement.score) ||
                  offer(search, placement.at, work, error));
        if (best_meets(search->best, &placement.score))
            low = limits.max_moves + 1;
        else
            high = limits.max_moves - 1;
        free(placement.at);
    }
    return solved;
}

bool stage_tighten(Search *search, Work work, Error *error)
{
    return bisect_moves(search, work, error) &&
           try_tighter(search, search->problem, search->ideal, 0, work, error);
}

/* Holds what the best plan leaves pending. Returns whether there is any. */
static bool hold_unplaced(const Search *search, Problem *held)
{
    bool any = false;
    for (int w = 0; w < held->cluster->workload_count; w++) {
        any |= held->movable[w] && slot_waiting(search->best->plan.at[w]);
        held->movable[w] &= !slot_waiting(search->best->plan.at[w]);
    }
    return any;
}

bool stage_hold(Search *search, Work work, Error *error)
{
    AUTO(problem_free) Problem held = problem_copy(search->problem);
    const Migration *attempt = &search->attempt;
    const bool exact = method_info(search->best->plan.options.method)->exact;
    bool fresh = exact && search->round % 2 == 0 && hold_unplaced(search, &held);
    bool solved = true;
    for (int round = 0; solved && round < MAX_HOLD_ROUNDS &&
                        (fresh || attempt->stuck_count || attempt->conflict_count) &&
                        !search_meets_bound(search) && !work_is_spent(work);
         round++) {
        const int stuck = fresh ? 0 : attempt->stuck_count;
        const int count =
            round < MAX_HOLD_ROUNDS / 2 && !exact ? 1 + stuck * round / MAX_HOLD_ROUNDS : stuck;
        for (int i = 0; i < min_int(count, stuck); i++)
            problem_hold(&held, attempt->stuck[i]);
        for (int i = 0; !fresh && !stuck && i < attempt->conflict_count; i++)
            problem_hold(&held, attempt->conflicts[i].instance.workload);
        Placement placement;
        solved = place(search, &held, work, &placement, error);
        AUTO_FREE Slot *at = placement.at;
        if (!at || (exact && best_meets(search->best, &placement.score)))
            break;
        solved = offer(search, at, work, error);
        fresh = false;
    }
    /* A method that cannot work around them has simply nothing more to offer. */
    return solved || error->kind == ERROR_INPUT;
}

bool place_gains_by_downtime(const Search *search, Work work)
{
    Problem loose = *search->best->problem;
    if (loose.limits.allow_downtime || !search_is_solved(search) || search->attempt.conflict_count)
        return false;
    loose.limits.allow_downtime = true;
    BestPlan best = best_new(&loose, &search->best->plan.options);
    AUTO(migrate_free) Migration migration = order(search, &loose, search->ideal, work);
    Error ignored;
    const bool gains = migration.reached &&
                       best_offer(&best, &migration.schedule, work, &ignored) &&
                       best_meets(&best, &search->found.bound);
    plan_free(&best.plan);
    return gains;
}
