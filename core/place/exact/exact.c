#include "core/place/exact/exact.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/model/area.h"
#include "core/place/exact/naming.h"
#include "core/place/exact/terms.h"
#include "core/problem/least_gpus.h"
#include "core/problem/objective.h"

/* Seconds past the deadline. A solution of the cleared view moves nearly everything, and ordering
 * and writing those steps would take longer still. */
static const double GRACE_PER_WORKLOAD = 1e-6;

static bool minimise_term(TermSolver *terms, Term term, bool last, Placement *placement,
                          Error *error)
{
    const Problem *problem = terms->programme.blocks->problem;
    StageResult result;
    /* The wait is chosen outside the programme, which takes all that it is given. */
    if (term == TERM_WAITED) {
        placement->bound.of[term] = problem->least_wait;
        return true;
    }
    /* A later term finds a solution all the same. */
    if (!last && !programme_term_costs(&terms->programme, term, terms->cost)) {
        placement->bound.of[term] =
            max_int(problem_least(problem, term), terms->programme.base.of[term]);
        return true;
    }
    if (!terms_minimise(terms, term, problem_least(problem, term), INFINITY, &result, error))
        return false;
    if (result.proved && !result.found)
        return error_set(error, ERROR_SYSTEM,
                         "the solver (GLPK) found no solution, although there is one");
    placement->bound.of[term] = (int)result.bound;
    if (!result.proved) {
        placement->status = STATUS_FEASIBLE;
        snprintf(placement->reason, sizeof placement->reason,
                 "the time limit was reached before %s was proved", term_info(term)->key);
    }
    return true;
}

static bool minimise_terms(TermSolver *terms, const Objective *objective, int first, int end,
                           Placement *placement, Error *error)
{
    for (int i = 0; i < first; i++)
        terms_hold(terms, objective->terms[i], placement->bound.of[objective->terms[i]]);
    bool solved = true;
    for (int i = first; solved && i < end && placement->status == STATUS_OPTIMAL; i++)
        solved = minimise_term(terms, objective->terms[i], i + 1 == end, placement, error);
    return solved;
}

/* Whether every workload that the cleared view lifts could be put back where it is. */
static bool may_return(const Problem *problem)
{
    const Cluster *cluster = problem->cluster;
    bool may = true;
    for (int w = 0; may && w < cluster->workload_count; w++)
        may = slot_pending(cluster->at[w]) || !problem->movable[w] ||
              (cluster->at[w].mark != MARK_OLD_SIZE &&
               area_list_has(cluster, cluster_only_on(cluster, w), cluster->at[w].gpu));
    return may;
}

/* How many of the terms do not depend on who moves. */
static int terms_of_cleared_view(const PlaceRequest *request)
{
    const Problem *problem = request->problem;
    const Limits *limits = &problem->limits;
    if (!goal_info(problem->goal)->moves_freely || limits->max_moves != NO_LIMIT ||
        (limits->max_parallel != NO_LIMIT && problem_most_waves(problem) != INT_MAX) ||
        (request->detail && request->detail->rules) || !may_return(problem))
        return 0;
    const Term *terms = problem->objective.terms;
    int count = 0;
    while (count < problem->objective.count && terms[count] != TERM_MOVED &&
           terms[count] != TERM_MOVES)
        count++;
    return count;
}

/* If even the relaxation needs an instance that waits, no optimum is one wave away. */
static bool bound_waves(TermSolver *terms, Placement *placement, Error *error)
{
    const Programme *programme = &terms->programme;
    for (int c = 0; c < programme->mip.column_count; c++) {
        const Use *use = &programme->uses[c];
        terms->cost[c] = use->type == USE_FILL && programme->batches[use->batch].from > 1;
    }
    if (solver_best_cost(&terms->solver, terms->cost) == 0)
        return true;
    Relaxation *relaxation = &terms->solver.relaxation;
    if (!relaxation_solve(relaxation, terms->cost, terms->solver.deadline, error))
        return false;
    if (relaxation->outcome == MIP_OPTIMAL && relaxation->bound > 0)
        placement->bound.of[TERM_WAVES] = 2;
    return true;
}

static bool solve(const PlaceRequest *request, Blocks *blocks, Placement *placement, Error *error)
{
    const Objective *objective = &request->problem->objective;
    const int early = terms_of_cleared_view(request);
    TermSolver cleared = {0};
    TermSolver actual = {0};
    if (early)
        terms_init(&cleared, blocks, request->detail, &(Scope){.view = VIEW_CLEARED},
                   request->deadline);
    bool solved = minimise_terms(&cleared, objective, 0, early, placement, error);
    if (solved && placement->status == STATUS_OPTIMAL &&
        !(request->bound_only && early == objective->count)) {
        const double grace =
            early ? GRACE_PER_WORKLOAD * request->problem->cluster->workload_count : 0;
        terms_init(&actual, blocks, request->detail, &(Scope){.view = VIEW_ACTUAL},
                   request->deadline + grace);
        solved = minimise_terms(&actual, objective, early, objective->count, placement, error);
    }
    if (solved && placement->status == STATUS_OPTIMAL && !request->bound_only)
        solved = terms_polish(&actual, error) && bound_waves(&actual, placement, error);
    TermSolver *last = actual.solver.found ? &actual : &cleared;
    if (solved && !request->bound_only)
        placement->at = last->solver.found ? naming_placement(&last->programme, last->solver.best)
                                           : cluster_copy_placement(request->problem->cluster);
    terms_free(&actual);
    terms_free(&cleared);
    return solved;
}

bool exact_place(const PlaceRequest *request, Placement *placement, Error *error)
{
    *placement = (Placement){.status = STATUS_OPTIMAL, .has_bound = true};
    Classes classes = classes_new(request->problem, request->detail, false);
    Blocks *blocks = blocks_new(request->problem, &classes, request->detail, true, error);
    const bool solved = blocks && solve(request, blocks, placement, error);
    blocks_free(blocks);
    classes_free(&classes);
    /* Counting slices bounds the GPUs even where the solver had no time to. */
    int *bound = placement->bound.of;
    if (placement->status == STATUS_FEASIBLE && !bound[TERM_PENDING] &&
        !objective_has(&request->problem->objective, TERM_WAITS))
        bound[TERM_GPUS] = max_int(bound[TERM_GPUS], demand_least_gpus(request->problem));
    return solved;
}
