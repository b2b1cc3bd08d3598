#include "core/place/exact/exact.h"

#include <stdlib.h>

#include "core/model/area.h"
#include "core/place/exact/naming.h"
#include "core/place/exact/terms.h"
#include "core/problem/job_ends.h"
#include "core/problem/objective.h"

/* Of the work that is left, since more trials may follow. */
static const double WAIT_TRIAL_SHARE = 0.25;

static bool is_ahead(const PlaceRequest *request, const Placement *placement)
{
    Objective proved = request->problem->objective;
    proved.count = placement->proved_terms;
    return request->rival && objective_compare(&proved, &placement->bound, request->rival) < 0;
}

static bool minimise_term(const PlaceRequest *request, TermSolver *terms, Term term, bool last, Placement *placement,
                          Error *error)
{
    const Problem *problem = request->problem;
    const int least = problem_least(problem, term);
    Minimum result = {.proved = true, .bound = max_int(least, terms->programme.base.of[term])};
    /* The wait is chosen outside the programme, which takes all that it is given. A term that no
     * column has needs no solution, unless it is the last. */
    if (term != TERM_WAITED && (last || programme_term_costs(&terms->programme, term, terms->cost))) {
        if (is_ahead(request, placement) && !terms_approach(terms, term, least, &result, error))
            return false;
        if (!result.found && !terms_minimise(terms, term, least, INFINITY, &result, error))
            return false;
        if (result.proved && !result.found)
            return error_set(error, ERROR_SYSTEM,
                             "the solver (GLPK) found no solution, although there is one");
    }
    if (placement->status == STATUS_OPTIMAL)
        placement->bound.of[term] = (int)result.bound;
    if (!result.proved)
        placement->status = STATUS_FEASIBLE;
    placement->proved_terms += placement->status == STATUS_OPTIMAL;
    return true;
}

static bool minimise_terms(const PlaceRequest *request, TermSolver *terms, int first, int end,
                           Placement *placement, Error *error)
{
    const Objective *objective = &request->problem->objective;
    for (int i = 0; i < first; i++)
        terms_hold(terms, objective->terms[i], placement->bound.of[objective->terms[i]]);
    bool solved = true;
    for (int i = first; solved && i < end && (placement->status == STATUS_OPTIMAL || !work_is_spent(request->work)); i++)
        solved = minimise_term(request, terms, objective->terms[i], i + 1 == end, placement, error);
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
    if (!relaxation_solve(relaxation, terms->cost, terms->solver.work, error))
        return false;
    if (relaxation->outcome == MIP_OPTIMAL && relaxation->bound > 0)
        placement->bound.of[TERM_WAVES] = 2;
    return true;
}

static bool solve_views(const PlaceRequest *request, Blocks *blocks, bool bound_only,
                        Placement *placement, Error *error)
{
    const Objective *objective = &request->problem->objective;
    const int early = terms_of_cleared_view(request);
    /* The later view starts from the bounds of the first, so those have to be reached. */
    PlaceRequest whole = *request;
    whole.rival = NULL;
    TermSolver cleared = {0};
    TermSolver actual = {0};
    if (early)
        terms_init(&cleared, blocks, request->detail, &(Scope){.view = VIEW_CLEARED},
                   request->work);
    bool solved = minimise_terms(&whole, &cleared, 0, early, placement, error);
    if (solved && placement->status == STATUS_OPTIMAL &&
        !(bound_only && early == objective->count)) {
        terms_init(&actual, blocks, request->detail, &(Scope){.view = VIEW_ACTUAL}, request->work);
        solved = minimise_terms(request, &actual, early, objective->count, placement, error);
    }
    if (solved && placement->status == STATUS_OPTIMAL && !bound_only)
        solved = terms_polish(&actual, error) && bound_waves(&actual, placement, error);
    TermSolver *last = actual.solver.found ? &actual : &cleared;
    if (solved && !bound_only && last->solver.found)
        placement->at = naming_placement(&last->programme, last->solver.best);
    terms_free(&actual);
    terms_free(&cleared);
    return solved;
}

static bool solve(const PlaceRequest *request, bool bound_only, Placement *placement, Error *error)
{
    *placement = (Placement){.status = STATUS_OPTIMAL, .has_bound = true};
    AUTO(classes_free) Classes classes = classes_new(request->problem, request->detail, false);
    Blocks *blocks = blocks_new(request->problem, &classes, request->detail, true, error);
    const bool solved = blocks && solve_views(request, blocks, bound_only, placement, error);
    blocks_free(blocks);
    return solved;
}

bool exact_bound(const PlaceRequest *request, Score *bound, Error *error)
{
    Placement placement;
    const bool solved = solve(request, true, &placement, error);
    *bound = placement.bound;
    return solved;
}

/* The search for the shortest wait with which the terms that outrank it can be at their best. */
typedef struct {
    const PlaceRequest *request;
    Objective leading; /* those terms */
    JobEnds ends;      /* wait n is until the nth of them, and wait 0 is none */
    bool proved;
} WaitSearch;

static bool solve_with_wait(WaitSearch *search, int wait, bool leading_only, Placement *placement,
                            Error *error)
{
    PlaceRequest request = *search->request;
    Problem problem = problem_with_wait(request.problem, wait ? search->ends.seconds[wait - 1] : 0);
    request.problem = &problem;
    if (leading_only) {
        request.rival = NULL;
        problem.objective = search->leading;
        request.work = work_share(request.work, WAIT_TRIAL_SHARE);
    }
    const bool solved = solve(&request, leading_only, placement, error);
    search->proved &= solved && (!leading_only || placement->status == STATUS_OPTIMAL);
    return solved;
}

/* A longer wait only frees more, so this bisects over the times at which jobs end. */
static bool bisect_waits(WaitSearch *search, Placement *placement, Error *error)
{
    const Score *known = search->request->known;
    int low = 0;
    int high = search->ends.count;
    if (!solve_with_wait(search, high, true, placement, error))
        return false;
    Score best = placement->bound;
    if (known && objective_compare(&search->leading, known, &best) >= 0) {
        best = *known;
        while (low < high && ceil(search->ends.seconds[low]) <= known->of[TERM_WAITED])
            low++;
    }
    for (int middle = low ? low : high / 2; low < high; middle = (low + high) / 2) {
        if (!solve_with_wait(search, middle, true, placement, error))
            return false;
        if (objective_compare(&search->leading, &placement->bound, &best) > 0)
            low = middle + 1;
        else
            high = middle;
    }
    if (!solve_with_wait(search, low, false, placement, error))
        return false;
    if (objective_compare(&search->leading, &placement->bound, &best)) {
        placement->bound = (Score){0};
        search->proved = false;
        for (int i = 0; i < search->leading.count; i++)
            placement->bound.of[search->leading.terms[i]] = best.of[search->leading.terms[i]];
    }
    placement->bound.of[TERM_WAITED] = low ? (int)ceil(search->ends.seconds[low - 1]) : 0;
    if (!search->proved) {
        placement->status = STATUS_FEASIBLE;
        placement->proved_terms = 0;
    }
    return true;
}

bool exact_place(const PlaceRequest *request, Placement *placement, Error *error)
{
    const Problem *problem = request->problem;
    if (!objective_has(&problem->objective, TERM_WAITED))
        return solve(request, false, placement, error);
    WaitSearch search = {request, problem->objective,
                         job_ends(problem->cluster, 0, problem->limits.wait), true};
    search.leading.count = objective_index(&problem->objective, TERM_WAITED);
    const bool solved = bisect_waits(&search, placement, error);
    free(search.ends.seconds);
    return solved;
}
