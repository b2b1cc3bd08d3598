#include "core/place/exact/exact.h"

#include <stdlib.h>

#include "core/mip/minimise.h"
#include "core/model/area.h"
#include "core/place/exact/build.h"
#include "core/place/exact/naming.h"
#include "core/place/exact/programme.h"
#include "core/problem/objective.h"
#include "core/problem/timing.h"

/* Minimises a programme's terms one after another. It points into itself, so it cannot be copied.
 */
typedef struct {
    Programme programme;
    Solver solver;
    double *cost; /* by column */
} TermSolver;

/* To build a programme, and to name its solution. */
enum { WORK_PER_COLUMN = 1000, WORK_PER_GPU = 500 };

/* How many of the next term one is worth. */
enum { TERM_WEIGHT = 8, GPU_WEIGHT = 160, MOST_WEIGHTED = 7 };

/* Borrows the blocks. Release it with terms_free, which also takes a zeroed one. */
static void terms_init(TermSolver *terms, Blocks *blocks, const Detail *detail, const Scope *scope,
                       Work work)
{
    terms->programme = build_programme(blocks, detail, scope);
    terms->solver = solver_new(&terms->programme.mip, work);
    work_add(work, WORK_PER_COLUMN * (double)terms->programme.mip.column_count +
                       WORK_PER_GPU * (double)blocks->problem->cluster->gpu_count);
    terms->solver.depth_first = scope->waves > 0;
    terms->cost = alloc_array(terms->programme.mip.column_count, sizeof(double));
}

static void terms_free(TermSolver *terms)
{
    free(terms->cost);
    solver_free(&terms->solver);
    programme_free(&terms->programme);
}

/* As mip_minimise, with `least`, `most` and the result in the term's own values. */
static bool terms_minimise(TermSolver *terms, Term term, double least, double most, Minimum *result,
                           Error *error)
{
    Programme *programme = &terms->programme;
    const int base = programme->base.of[term];
    const Lengths *lengths = &programme->lengths;
    const Leading leading = {programme->leading,
                             lengths->most_parts == 1 ? lengths->waves * lengths->count : 0,
                             lengths_narrow, lengths_choose, lengths};
    const MipGoal goal = {terms->cost, programme->term_row[term], leading, least - base,
                          most - base};
    const bool varies = programme_term_costs(programme, term, terms->cost);
    const double fixed = fmax(0, goal.least);
    *result =
        (Minimum){.found = fixed <= goal.most, .proved = true, .value = fixed, .bound = fixed};
    if ((varies || (result->found && !terms->solver.found)) &&
        !mip_minimise(&terms->solver, &goal, result, error))
        return false;
    result->value += base;
    result->bound += base;
    return true;
}

/* The least value of the term that the relaxation allows, or -INFINITY if the work ran out. Fails
 * as the solver does, like the next. */
static bool terms_relax(TermSolver *terms, Term term, double *bound, Error *error)
{
    const Relaxation *relaxation = &terms->solver.relaxation;
    programme_term_costs(&terms->programme, term, terms->cost);
    if (!solver_relax(&terms->solver, terms->cost, error))
        return false;
    *bound = relaxation->outcome == MIP_OPTIMAL
                 ? terms->programme.base.of[term] + ceil(relaxation->bound)
                 : -INFINITY;
    return true;
}

/* One weighted sum stands in for the strict order, as far as the slices moved. While more could be
 * placed it does not pack as well, which would make the rounding much harder. */
/* Looks for a solution that is good in the objective's terms from `first` on, all in one go. */
static bool terms_approach(TermSolver *terms, int first, Error *error)
{
    const Programme *programme = &terms->programme;
    const Objective *objective = &programme->blocks->problem->objective;
    const int columns = programme->mip.column_count;
    const int end =
        min_int(first + MOST_WEIGHTED, max_int(first, objective_index(objective, TERM_MOVED)) + 1);
    const bool places =
        first <= objective_index(objective, TERM_PENDING) && objective_has(objective, TERM_PENDING);
    AUTO_FREE double *sum = alloc_array(columns, sizeof *sum);
    for (int i = first, weight = 1; i < min_int(end, objective->count); i++) {
        const Term term = objective->terms[i];
        if ((places && (term == TERM_GPUS || term == TERM_NODE_COST)) ||
            !programme_term_costs(programme, term, terms->cost))
            continue;
        for (int c = 0; c < columns; c++)
            sum[c] = weight * sum[c] + terms->cost[c];
        weight = term == TERM_GPUS ? GPU_WEIGHT : TERM_WEIGHT;
    }
    return solver_dive(&terms->solver, sum, error);
}

/* The term's value in the best solution, which must exist. */
static int terms_value(TermSolver *terms, Term term)
{
    programme_term_costs(&terms->programme, term, terms->cost);
    return terms->programme.base.of[term] + (int)solver_best_cost(&terms->solver, terms->cost);
}

/* Leaves later terms only the solutions in which this one is at most `value`. */
static void terms_hold(TermSolver *terms, Term term, int value)
{
    Programme *programme = &terms->programme;
    const int row = programme->term_row[term];
    double *upper = &programme->mip.rows[row].upper;
    *upper = fmin(*upper, value - programme->base.of[term]);
}

/* Moves, as far as is cheap, to a solution that is less disliked. Fails as the solver does. */
static bool terms_polish(TermSolver *terms, Error *error)
{
    for (int c = 0; c < terms->programme.mip.column_count; c++)
        terms->cost[c] = terms->programme.uses[c].dislike;
    return solver_polish(&terms->solver, terms->cost, error);
}

/* Of the work that is left, since more trials may follow. */
static const double WAIT_TRIAL_SHARE = 0.25;

/* One solve. The first terms may be settled in the cleared view. */
typedef struct {
    const PlaceRequest *request;
    Blocks *blocks;
    Placement *placement;
    TermSolver cleared;
    TermSolver actual; /* has no programme until it is needed */
    bool ahead;        /* of the rival, in some term so far */
    bool stopped;
} Solve;

/* Holds the terms before this one at their bounds. */
static TermSolver *actual_from(Solve *solve, int index)
{
    const PlaceRequest *request = solve->request;
    const Term *terms = request->problem->objective.terms;
    if (!solve->actual.cost)
        terms_init(&solve->actual, solve->blocks, request->detail, &(Scope){.view = VIEW_ACTUAL},
                   request->work);
    for (int i = 0; i < index; i++) {
        const int bound = solve->placement->bound.of[terms[i]];
        /* A rounded solution from before may break the row that now holds. */
        if (solve->request->rival && solve->actual.solver.found &&
            terms_value(&solve->actual, terms[i]) > bound)
            solve->actual.solver.found = false;
        terms_hold(&solve->actual, terms[i], bound);
    }
    return &solve->actual;
}

/* Stops the solve if a rounded solution beats the rival by this term. */
static bool try_rounding(Solve *solve, TermSolver *terms, int index, Error *error)
{
    const Problem *problem = solve->request->problem;
    const Term term = problem->objective.terms[index];
    const int rival = solve->request->rival->of[term];
    double bound = 0;
    if (!solve->ahead && rival > problem_least(problem, term) &&
        !terms_relax(terms, term, &bound, error))
        return false;
    solve->placement->bound.of[term] = (int)fmax(problem_least(problem, term), bound);
    if (!solve->ahead && solve->placement->bound.of[term] >= rival)
        return true;
    TermSolver *actual = actual_from(solve, index);
    if (!terms_approach(actual, index, error))
        return false;
    solve->stopped = actual->solver.found && (solve->ahead || terms_value(actual, term) < rival);
    if (solve->stopped)
        solve->placement->score.of[term] = terms_value(actual, term);
    return true;
}

static bool minimise_term(Solve *solve, TermSolver *terms, int index, bool last, Error *error)
{
    const Problem *problem = solve->request->problem;
    const Score *rival = solve->request->rival;
    const Term term = problem->objective.terms[index];
    const int fixed = max_int(problem_least(problem, term), terms->programme.base.of[term]);
    Placement *placement = solve->placement;
    Minimum result = {true, true, .value = fixed, .bound = fixed};
    /* The wait is chosen outside the programme, which takes all that it is given. A term that no
     * column has needs no solution, unless it is the last. */
    if (term != TERM_WAITED &&
        (last || programme_term_costs(&terms->programme, term, terms->cost))) {
        if (rival && !try_rounding(solve, terms, index, error))
            return false;
        if (solve->stopped)
            return true;
        /* The rival shows that its value can be had, unless this problem allows less than its own.
         */
        if (rival && !solve->ahead && placement->bound.of[term] == rival->of[term] &&
            index + 1 < problem->objective.count) {
            result.value = result.bound = rival->of[term];
            terms_hold(terms, term, rival->of[term]);
            terms->solver.found &=
                terms->solver.found && terms_value(terms, term) <= rival->of[term];
        } else if (!terms_minimise(terms, term, problem_least(problem, term), INFINITY, &result,
                                   error)) {
            return false;
        }
        /* Limits on the steps can be too tight even to remove what is retired. */
        if ((solve->stopped = result.proved && !result.found))
            return rival || limits_restrict(&problem->limits) ||
                   error_set(error, ERROR_SYSTEM,
                             "the solver (GLPK) found no solution, although there is one");
    }
    placement->bound.of[term] = max_int(placement->bound.of[term], (int)result.bound);
    placement->score.of[term] = result.found ? (int)result.value : INT_MAX;
    solve->stopped = !result.proved || (rival && !solve->ahead && result.value > rival->of[term]);
    solve->ahead |= rival && result.value < rival->of[term];
    return true;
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
    const int count = request->problem->objective.count;
    const int early = terms_of_cleared_view(request);
    Solve solve = {request, blocks, .placement = placement};
    if (early)
        terms_init(&solve.cleared, blocks, request->detail, &(Scope){.view = VIEW_CLEARED},
                   request->work);
    bool solved = true;
    for (int i = 0; solved && !solve.stopped && i < count; i++)
        solved = minimise_term(&solve, i < early ? &solve.cleared : actual_from(&solve, i), i,
                               i + 1 == early || i + 1 == count, error);
    placement->status = solve.stopped ? STATUS_FEASIBLE : STATUS_OPTIMAL;
    if (solved && !solve.stopped && !bound_only)
        solved = terms_polish(actual_from(&solve, count), error) &&
                 bound_waves(&solve.actual, placement, error);
    TermSolver *last = solve.actual.solver.found ? &solve.actual : &solve.cleared;
    if (solved && !bound_only && last->solver.found)
        placement->at = naming_placement(&last->programme, last->solver.best);
    terms_free(&solve.cleared);
    terms_free(&solve.actual);
    return solved;
}

static bool solve(const PlaceRequest *request, bool bound_only, Placement *placement, Error *error)
{
    *placement = (Placement){.status = STATUS_OPTIMAL, .has_bound = true};
    for (Term term = 0; term < TERM_ALL; term++)
        placement->score.of[term] = INT_MAX;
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

/* Keeps only the terms that outrank the wait. */
static Score leading_part(const WaitSearch *search, const Score *score)
{
    Score part = {0};
    for (int i = 0; i < search->leading.count; i++)
        part.of[search->leading.terms[i]] = score->of[search->leading.terms[i]];
    return part;
}

static int count_ends_within(const WaitSearch *search, int seconds)
{
    int count = 0;
    while (count < search->ends.count && ceil(search->ends.seconds[count]) <= seconds)
        count++;
    return count;
}

/* A longer wait only frees more, so this bisects over the times at which jobs end. */
static bool bisect_waits(WaitSearch *search, Placement *placement, Error *error)
{
    const Score *known = search->request->known;
    const Score *rival = search->request->rival;
    int low = 0;
    int high = search->ends.count;
    const bool settled = known && rival && !objective_compare(&search->leading, known, rival);
    if (!settled && !solve_with_wait(search, high, !rival, placement, error))
        return false;
    Score best = leading_part(search, settled ? known : &placement->bound);
    if (!settled && rival && objective_compare(&search->leading, &best, rival)) {
        placement->bound = best;
        placement->status = STATUS_FEASIBLE;
        return true;
    }
    if (!settled)
        free(placement->at);
    if (known && objective_compare(&search->leading, known, &best) >= 0) {
        best = leading_part(search, known);
        low = count_ends_within(search, known->of[TERM_WAITED]);
    }
    if (rival && !objective_compare(&search->leading, &best, rival))
        high = count_ends_within(search, rival->of[TERM_WAITED]);
    for (int middle = low     ? low
                      : rival ? high - 1
                              : high / 2;
         low < high; middle = (low + high) / 2) {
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
        placement->bound = best;
        search->proved = false;
    }
    placement->bound.of[TERM_WAITED] = low ? (int)ceil(search->ends.seconds[low - 1]) : 0;
    if (!search->proved)
        placement->status = STATUS_FEASIBLE;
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

typedef struct {
    const WaveRequest *request;
    TermSolver terms;
    bool ahead;    /* of the rival, in some term so far */
    bool at_bound; /* in every term so far */
    bool proved;
    bool waits_less; /* than the rival, so any solution that has kept up so far wins */
    Score score;
    bool lost; /* no solution even ties with the rival */
} Race;

/* Until it is ahead, only a value below the rival's is looked for, which is often quickly ruled
 * out. With `tie_wins`, an equal one will do. */
static bool minimise(Race *race, Term term, bool tie_wins, Error *error)
{
    const WaveRequest *request = race->request;
    const int least = max_int(problem_least(request->problem, term),
                              race->at_bound ? request->bound.of[term] : 0);
    const double most =
        race->ahead || race->waits_less ? INFINITY : request->rival.of[term] - (double)!tie_wins;
    if (race->lost)
        return true;
    Minimum result = {.proved = true};
    Solver *solver = &race->terms.solver;
    solver->effort_limit = solver->effort + request->effort;
    if (most >= least && !terms_minimise(&race->terms, term, least, most, &result, error))
        return false;
    const int value = result.found ? (int)result.value : request->rival.of[term];
    terms_hold(&race->terms, term, value);
    race->score.of[term] = value;
    race->lost = result.exhausted || (race->waits_less && !race->ahead && !result.found);
    race->ahead |= result.found;
    race->at_bound &= value == request->bound.of[term];
    race->proved &= result.proved;
    /* A solution that lost may break the row that now holds. */
    solver->found &= race->ahead;
    return true;
}

/* Whether the programme leaves out no plan of its kind. It stages a +me instance only where the
 * same block has the GPU's media engines throughout, stages nothing on a node that it has
 * repartitioned, starts a stopped workload only in its last slot, and lets every job end in the
 * first wave. */
static bool is_complete(const Programme *programme)
{
    const Blocks *blocks = programme->blocks;
    const Problem *problem = blocks->problem;
    if ((objective_has(&problem->objective, TERM_WAITED) &&
         problem->limits.max_parallel != NO_LIMIT) ||
        (programme->scope.staging && programme->scope.waves > 2 && problem->has_rules &&
         (programme->scope.downtime || objective_has(&problem->objective, TERM_REPARTITIONS))))
        return false;
    for (int i = 0; programme->scope.staging && i < blocks->count; i++) {
        if (blocks->blocks[i].media & media_tokens())
            return false;
    }
    return !blocks->classes->rounded;
}

static bool run_race(Race *race, WaveAnswer *answer, Error *error)
{
    const WaveRequest *request = race->request;
    const Objective order = objective_with_ties(&request->problem->objective, TERM_STAGING);
    const bool tie_wins = request->only_ties || request->kind.waves < request->rival.of[TERM_WAVES];
    for (int i = 0; i < order.count; i++) {
        const Term term = order.terms[i];
        if (term == TERM_DOWNTIME)
            answer->progress.terms_done = race->proved;
        if (term == TERM_WAITED) {
            race->score.of[term] = request->problem->least_wait;
            race->waits_less = race->score.of[term] < request->rival.of[term];
            race->lost |= !race->ahead && race->score.of[term] > request->rival.of[term];
            race->at_bound &= race->score.of[term] == request->bound.of[term];
        } else if (request->only_ties && term != TERM_STAGING) {
            terms_hold(&race->terms, term, request->rival.of[term]);
        } else if (!minimise(race, term, tie_wins && term == TERM_STAGING, error)) {
            return false;
        }
    }
    answer->progress.ties_done = race->proved;
    answer->progress.complete = is_complete(&race->terms.programme);
    answer->found = race->ahead;
    answer->score = race->score;
    if (answer->found && !terms_polish(&race->terms, error))
        return false;
    if (answer->found)
        answer->schedule = naming_schedule(&race->terms.programme, race->terms.solver.best);
    return true;
}

bool exact_waves(const WaveRequest *request, WaveAnswer *answer, Error *error)
{
    const Problem *problem = request->problem;
    const WaveKind *kind = &request->kind;
    const Scope scope = {kind->waves, kind->staging,
                         problem->limits.allow_downtime && kind->waves > 1, kind->in_parts,
                         VIEW_ACTUAL};
    *answer = (WaveAnswer){0};
    AUTO(classes_free)
    Classes classes = classes_new(problem, request->detail, problem->limits.window != NO_LIMIT);
    Blocks *blocks = blocks_new(problem, &classes, request->detail, kind->waves > 1, error);
    Race race = {.request = request, .at_bound = true, .proved = true};
    if (blocks)
        terms_init(&race.terms, blocks, request->detail, &scope, request->work);
    const bool solved = blocks && run_race(&race, answer, error);
    terms_free(&race.terms);
    blocks_free(blocks);
    return solved;
}
