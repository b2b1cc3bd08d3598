/* Rounding the relaxation nearly always meets its bound. When it does not, the leading columns are
 * branched on, and each branch is tried with ever more thorough tactics, the cheapest first. */
#include "core/mip/minimise.h"

#include <stdlib.h>
#include <string.h>

/* Limits are in nodes and not in seconds, so that the same input gives the same plan. */
typedef struct {
    double slack; /* see solver_round */
    double over;  /* how far above the branch's bound a solution is still of interest */
    int node_limit;
    bool cuts;
} Tactic;

static const Tactic TACTICS[] = {
    {0, 0, 30, false},         {INFINITY, 0, 30, false}, {1, 2, 100, false},
    {INFINITY, 0, 1000, true}, {3, 2, 1000, false},      {INFINITY, INFINITY, 0, true},
};

/* The solutions within some bounds on the leading columns. */
typedef struct {
    MipColumn *leading;
    unsigned char *basis; /* of its last relaxation, or its parent's */
    double bound;
    int tactic; /* the next to try */
} Branch;

typedef struct {
    Solver *solver;
    const MipGoal *goal;
    Branch *open;
    int count;
    int capacity;
    bool diving;  /* the newest branch is next, whatever its bound */
    bool relaxed; /* the relaxation is that of the programme's present bounds */
    Error *error;
} Frontier;

/* What a solution has to beat. */
static double best_cost(const Frontier *frontier)
{
    return fmin(solver_best_cost(frontier->solver, frontier->goal->cost), frontier->goal->most + 1);
}

/* The programme's present bounds and basis. */
static Branch branch_here(const Frontier *frontier, double bound, int tactic)
{
    const Solver *solver = frontier->solver;
    return (Branch){
        alloc_copy(solver->mip->columns, frontier->goal->leading.count, sizeof(MipColumn)),
        alloc_copy(solver->relaxation.basis, solver->relaxation.basis_size, 1), bound, tactic};
}

static void branch_free(const Branch *branch)
{
    free(branch->leading);
    free(branch->basis);
}

static Branch *add_branch(Frontier *frontier, double bound, int tactic)
{
    ARRAY_PUSH(frontier->open, frontier->count, frontier->capacity,
               branch_here(frontier, bound, tactic));
    return &frontier->open[frontier->count - 1];
}

/* The lowest bound, then the cheapest tactic, then the newest. */
static int next_branch(const Frontier *frontier)
{
    int next = 0;
    for (int i = 1; i < frontier->count; i++) {
        const Branch *a = &frontier->open[i];
        const Branch *b = &frontier->open[next];
        if (a->bound != b->bound ? a->bound < b->bound : a->tactic <= b->tactic)
            next = i;
    }
    return next;
}

static double lowest_bound(const Frontier *frontier)
{
    return frontier->count ? frontier->open[next_branch(frontier)].bound : INFINITY;
}

static bool enter(Frontier *frontier, const Branch *branch)
{
    Solver *solver = frontier->solver;
    for (int c = 0; c < frontier->goal->leading.count; c++) {
        const MipColumn wanted = branch->leading[c];
        MipColumn *column = &solver->mip->columns[c];
        frontier->relaxed &= column->lower == wanted.lower && column->upper == wanted.upper;
        *column = wanted;
    }
    if (frontier->relaxed)
        return true;
    memcpy(solver->relaxation.basis, branch->basis, solver->relaxation.basis_size);
    frontier->relaxed = solver_relax(solver, frontier->goal->cost, frontier->error);
    return frontier->relaxed;
}

static void add_half(Frontier *frontier, const Split *split, bool up, double bound)
{
    const Leading *leading = &frontier->goal->leading;
    Branch *half = add_branch(frontier, bound, 0);
    if (up)
        half->leading[split->column].lower = split->value + 1;
    else
        half->leading[split->column].upper = split->value;
    if (leading->own && !leading->narrow(leading->context, half->leading)) {
        branch_free(half);
        frontier->count--;
    }
}

/* False if no leading column needs it. With `own_only`, those with no rule of their own are left.
 */
static bool split_branch(Frontier *frontier, double bound, bool own_only)
{
    const Leading *leading = &frontier->goal->leading;
    const double *x = frontier->solver->relaxation.x;
    const int before = frontier->count;
    Split split = {0};
    bool found = leading->own &&
                 leading->choose(leading->context, frontier->solver->mip->columns, x, &split);
    for (int c = leading->own; !found && !own_only && c < leading->count; c++) {
        split = (Split){c, floor(x[c]), true};
        found = fabs(x[c] - round(x[c])) > 1e-5;
    }
    if (found) {
        add_half(frontier, &split, !split.up_first, bound);
        add_half(frontier, &split, split.up_first, bound);
        frontier->diving = frontier->solver->depth_first && frontier->count > before;
    }
    return found;
}

/* Raises `bound` as far as the tactic proves. */
static bool try_tactic(Frontier *frontier, const Tactic *tactic, double *bound)
{
    const double limit = fmin(*bound + tactic->over, best_cost(frontier) - 1);
    const MipEffort effort = {
        .node_limit = tactic->node_limit, .enough = *bound, .cuts = tactic->cuts};
    MipRange *row = &frontier->solver->mip->rows[frontier->goal->row];
    MipResult result;
    const double upper = row->upper;
    row->upper = fmin(upper, limit);
    const bool solved = solver_round(frontier->solver, frontier->goal->cost, tactic->slack, limit,
                                     effort, &result, frontier->error);
    row->upper = upper;
    if (solved && isinf(tactic->slack)) {
        const double least =
            result.outcome == MIP_INFEASIBLE ? INFINITY : ceil(result.bound - 1e-4);
        *bound = fmax(*bound, fmin(least, limit + 1));
    }
    return solved;
}

/* Works on a branch that has left the frontier, and puts back what remains of it. */
static bool explore(Frontier *frontier, const Branch *branch, bool may_split)
{
    const bool diving = frontier->diving;
    frontier->diving = false;
    if (!enter(frontier, branch))
        return false;
    const Relaxation *relaxation = &frontier->solver->relaxation;
    if (relaxation->outcome == MIP_STOPPED)
        add_branch(frontier, branch->bound, branch->tactic);
    if (relaxation->outcome != MIP_OPTIMAL)
        return true;
    const double bound = fmax(branch->bound, ceil(relaxation->bound));
    if (bound >= best_cost(frontier) || (!diving && bound > lowest_bound(frontier))) {
        add_branch(frontier, bound, branch->tactic);
        return true;
    }
    if (split_branch(frontier, bound, !may_split))
        return true;
    double raised = bound;
    if (!try_tactic(frontier, &TACTICS[branch->tactic], &raised))
        return false;
    add_branch(frontier, raised,
               raised > bound ? 0 : min_int(branch->tactic + 1, COUNT_OF(TACTICS) - 1));
    return true;
}

static bool explore_all(Frontier *frontier)
{
    bool solved = true;
    for (bool may_split = false;
         solved && lowest_bound(frontier) < best_cost(frontier) && !solver_spent(frontier->solver);
         may_split = true) {
        const int next = frontier->diving ? frontier->count - 1 : next_branch(frontier);
        const Branch branch = frontier->open[next];
        frontier->count--;
        memmove(&frontier->open[next], &frontier->open[next + 1],
                (size_t)(frontier->count - next) * sizeof branch);
        solved = explore(frontier, &branch, may_split);
        branch_free(&branch);
    }
    return solved;
}

/* Leaves later goals only the solutions that cost no more. */
static bool hold(Frontier *frontier, const Branch *root, double value)
{
    Solver *solver = frontier->solver;
    if (!enter(frontier, root))
        return false;
    double *upper = &solver->mip->rows[frontier->goal->row].upper;
    *upper = fmin(*upper, value);
    if (solver->relaxation.outcome == MIP_OPTIMAL && solver->relaxation.bound <= value)
        relaxation_narrow(&solver->relaxation, value, solver->mip->columns);
    return true;
}

bool mip_minimise(Solver *solver, const MipGoal *goal, Minimum *result, Error *error)
{
    const Leading *leading = &goal->leading;
    if (leading->own && !leading->narrow(leading->context, solver->mip->columns)) {
        *result = (Minimum){.proved = true, .exhausted = true, goal->most + 1, INFINITY};
        return true;
    }
    if (!solver_relax(solver, goal->cost, error))
        return false;
    Frontier frontier = {solver, goal, .relaxed = true, .error = error};
    const Branch root = branch_here(&frontier, goal->least, 0);
    add_branch(&frontier, goal->least, 0);
    bool solved = explore_all(&frontier);
    result->value = fmax(goal->least, best_cost(&frontier));
    result->found = isfinite(result->value) && result->value <= goal->most;
    result->bound = fmax(goal->least, fmin(result->value, lowest_bound(&frontier)));
    result->proved = result->value <= result->bound;
    result->exhausted = !result->found && lowest_bound(&frontier) > result->value;
    if (solved && isfinite(result->value) && !result->exhausted)
        solved = hold(&frontier, &root, result->value);
    for (int i = 0; i < frontier.count; i++)
        branch_free(&frontier.open[i]);
    free(frontier.open);
    branch_free(&root);
    return solved;
}
