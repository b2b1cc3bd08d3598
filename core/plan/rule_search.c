#include "core/plan/rule_search.h"

#include <math.h>
#include <stdlib.h>

#include "core/base/clock.h"
#include "core/migrate/order.h"
#include "core/plan/repair.h"
#include "core/problem/least_moved.h"

enum { MAX_REPAIR_ROUNDS = 16 };

/* One solve may take this share of the time left, since a later one may well do better. */
static const double SOLVE_SHARE = 0.4;

static void hold_stuck(const Cluster *cluster, const Migration *migration, int round, bool *held)
{
    const int share = migration->conflict_count
                          ? migration->conflict_count
                          : migrate_count_to_hold(migration, round, MAX_REPAIR_ROUNDS);
    for (int i = 0; i < share; i++) {
        const Members members = cluster_members(
            cluster, migration->conflict_count ? migration->conflicts[i].instance.workload
                                               : migration->stuck[i]);
        for (int m = members.first; m < members.end; m++)
            held[m] = true;
    }
}

/* Offers steps to something near the last placement tried. */
static bool repair(const PlacementSearch *search, Error *error)
{
    const Problem *problem = search->best->problem;
    const Cluster *cluster = problem->cluster;
    if (placement_search_is_over(search) && search->best->plan.at)
        return true;
    Slot *at = alloc_copy(search->last.at, cluster->workload_count, sizeof *at);
    bool *held = alloc_array(cluster->workload_count, sizeof *held);
    bool offered = true;
    for (int round = 0; round < MAX_REPAIR_ROUNDS; round++) {
        repair_placement(problem, at, held);
        MigrateRequest request = migrate_request(problem, at, search->deadline);
        request.keeps_names = request.interchangeable = true;
        Migration migration = order_placement(&request, NULL);
        if (migration.reached) {
            offered = best_offer(search->best, &migration.schedule, error);
            round = MAX_REPAIR_ROUNDS;
        }
        hold_stuck(cluster, &migration, round, held);
        migrate_free(&migration);
    }
    free(held);
    free(at);
    return offered;
}

/* Under spread, the programme has to see the crowding that a placement leaves. */
static bool add_crowded(Detail *detail, const Cluster *cluster, const Slot *at)
{
    Board board = board_new(cluster, NULL);
    bool added = false;
    for (int w = 0; w < cluster->workload_count; w++) {
        Level level;
        if (slot_pending(at[w]))
            continue;
        if (board_limit_reached(&board, w, at[w].gpu, &level, NULL))
            added |= detail_add(detail, cluster, (Instance){w, at[w]});
        board_add(&board, w, at[w]);
    }
    board_free(&board);
    return added;
}

static bool add_detail(PlacementSearch *search)
{
    const Problem *problem = search->best->problem;
    bool added = migrate_add_detail(&search->last, problem->cluster, &search->detail);
    /* The programme may have ended only part of a group. */
    for (int w = 0; w < problem->cluster->workload_count; w++) {
        if (search->last.at[w].mark == MARK_ENDED &&
            problem->cluster->workloads[w].group != NO_LABEL)
            added |= detail_add_group(&search->detail, problem->cluster, w);
    }
    if (problem->goal == GOAL_SPREAD)
        added |= add_crowded(&search->detail, problem->cluster, search->last.at);
    return added;
}

bool rule_search(PlacementSearch *search, Error *error)
{
    const Problem *problem = search->best->problem;
    bool solved = repair(search, error);
    while (solved && !placement_search_is_over(search) && add_detail(search) &&
           detail_is_small(&search->detail)) {
        PlaceRequest request = place_request(
            problem, clock_now() + SOLVE_SHARE * fmax(0, search->deadline - clock_now()));
        request.detail = &search->detail;
        Placement placement = {0};
        solved = method_info(METHOD_EXACT)->place(&request, &placement, error) &&
                 placement_search_adopt(search, &placement, error) && repair(search, error);
        if (placement.status != STATUS_OPTIMAL)
            break;
    }
    /* Where the programme would be too large, counting still bounds the first terms. */
    const Score counted =
        problem->goal == GOAL_SPREAD ? least_moved_bound(problem) : search->ideal.bound;
    if (objective_compare(&problem->objective, &counted, &search->ideal.bound) > 0)
        search->ideal_score = search->ideal.bound = counted;
    return solved;
}
