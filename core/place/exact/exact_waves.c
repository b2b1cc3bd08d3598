#include "core/place/exact/exact_waves.h"

#include "core/place/exact/naming.h"
#include "core/place/exact/terms.h"
#include "core/problem/objective.h"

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

static bool run(Race *race, WaveAnswer *answer, Error *error)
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
    const bool solved = blocks && run(&race, answer, error);
    terms_free(&race.terms);
    blocks_free(blocks);
    return solved;
}
