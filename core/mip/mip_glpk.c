#include "core/mip/mip_glpk.h"

#include <glpk.h>
#include <limits.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/clock.h"
#include "core/mip/first_basis.h"

/* For each row and column. */
enum { CYCLING_ITERATIONS = 5 };
/* What setting up a solve costs. */
enum { SETUP_ITERATIONS = 20 };
enum { WORK_PER_ITERATION = 500, WORK_PER_LINE = 8, WORK_PER_ENTRY = 3 };

typedef struct {
    jmp_buf escape;
    char said[256]; /* GLPK's last line, apart from the place in its source */
} Guard;

/* Static, since it changes between setjmp and longjmp. */
static Guard guard;
static int live_problems;

static int capture(void *unused, const char *line)
{
    (void)unused;
    if (!strstr(line, "Error detected in file"))
        snprintf(guard.said, sizeof guard.said, "%.*s", (int)strcspn(line, "\n"), line);
    return 1;
}

static void escape(void *unused)
{
    (void)unused;
    longjmp(guard.escape, 1);
}

/* Runs `task`, the only place where GLPK may be called, silently. GLPK reports a fault by aborting;
 * here that ends `task` with ERROR_SYSTEM and destroys every glp_prob, so `task` must keep whatever
 * else it allocates in `context`. */
static bool mip_glpk_guard(void (*task)(void *context), void *context, Error *error)
{
    if (glp_init_env() > 1)
        return error_set(error, ERROR_SYSTEM, "the solver (GLPK) could not start: out of memory");
    if (setjmp(guard.escape)) {
        glp_free_env();
        live_problems = 0;
        return error_set(error, ERROR_SYSTEM, "the solver (GLPK) failed: %s", guard.said);
    }
    glp_term_out(GLP_OFF);
    glp_term_hook(capture, NULL);
    glp_error_hook(escape, NULL);
    task(context);
    glp_error_hook(NULL, NULL);
    return true;
}

static int bound_type(double lower, double upper)
{
    if (lower == upper)
        return GLP_FX;
    if (isinf(lower))
        return isinf(upper) ? GLP_FR : GLP_UP;
    return isinf(upper) ? GLP_LO : GLP_DB;
}

static void set_bounds(glp_prob *problem, const Mip *mip)
{
    for (int r = 0; r < mip->row_count; r++) {
        const MipRange row = mip->rows[r];
        glp_set_row_bnds(problem, r + 1, bound_type(row.lower, row.upper), row.lower, row.upper);
    }
    for (int c = 0; c < mip->column_count; c++) {
        const MipColumn column = mip->columns[c];
        glp_set_col_bnds(problem, c + 1, bound_type(column.lower, column.upper), column.lower,
                         column.upper);
    }
}

static void load_matrix(glp_prob *problem, const Mip *mip)
{
    /* From GLPK's own heap, which a fault releases. */
    int *rows = glp_alloc(mip->entry_count + 1, sizeof *rows);
    int *columns = glp_alloc(mip->entry_count + 1, sizeof *columns);
    double *values = glp_alloc(mip->entry_count + 1, sizeof *values);
    for (int e = 0; e < mip->entry_count; e++) {
        rows[e + 1] = mip->entries[e].row + 1;
        columns[e + 1] = mip->entries[e].column + 1;
        values[e + 1] = mip->entries[e].value;
    }
    glp_load_matrix(problem, mip->entry_count, rows, columns, values);
    glp_free(rows);
    glp_free(columns);
    glp_free(values);
}

/* The first costs include the hints and the prices. Their optimum is found sooner, and is at or
 * near that of the true costs. None of these calls can fail, so nothing leaks. */
static void set_start(glp_prob *problem, const Mip *mip, const double *cost)
{
    double *own = alloc_copy(cost, mip->column_count, sizeof *own);
    for (int c = 0; c < mip->column_count; c++)
        own[c] += mip->columns[c].tie_cost;
    int *basic = first_basis(mip, own);
    for (int c = 0; c < mip->column_count; c++)
        glp_set_obj_coef(problem, c + 1, own[c]);
    for (int r = 0; r < mip->row_count; r++) {
        if (basic[r] == NO_COLUMN)
            continue;
        glp_set_row_stat(problem, r + 1, GLP_NU);
        glp_set_col_stat(problem, basic[r] + 1, GLP_BS);
    }
    free(basic);
    free(own);
}

static glp_prob *load(const Mip *mip)
{
    glp_prob *problem = glp_create_prob();
    live_problems++;
    if (mip->row_count)
        glp_add_rows(problem, mip->row_count);
    if (mip->column_count)
        glp_add_cols(problem, mip->column_count);
    for (int c = 0; c < mip->column_count; c++)
        glp_set_col_kind(problem, c + 1, GLP_IV);
    set_bounds(problem, mip);
    load_matrix(problem, mip);
    return problem;
}

/* Releases a problem; NULL is allowed. */
static void delete_problem(glp_prob *problem)
{
    /* After a fault there are no live problems, whatever pointers remain. */
    if (!problem || !live_problems)
        return;
    glp_delete_prob(problem);
    if (--live_problems == 0)
        glp_free_env();
}

/* All that has been done on it so far: simplex iterations times its size. */
static double simplex_effort(glp_prob *problem)
{
    return (double)glp_get_it_cnt(problem) *
           (glp_get_num_rows(problem) + glp_get_num_cols(problem));
}

/* What is left until the deadline, as GLPK's tm_lim. */
static int milliseconds_left(Work work)
{
    return (int)fmax(1, fmin(INT_MAX - 1, ceil((work.meter->deadline - clock_now()) * 1000)));
}

static double work_per_iteration(glp_prob *problem)
{
    return WORK_PER_ITERATION +
           (double)WORK_PER_LINE * (glp_get_num_rows(problem) + glp_get_num_cols(problem)) +
           (double)WORK_PER_ENTRY * glp_get_num_nz(problem);
}

/* Adds so many simplex iterations, or what costs as much, to the work done. */
static void count_work(Work work, glp_prob *problem, double iterations)
{
    work_add(work, iterations * work_per_iteration(problem));
}

static MipOutcome simplex(glp_prob *problem, int method, Work work)
{
    glp_smcp settings;
    glp_init_smcp(&settings);
    settings.msg_lev = GLP_MSG_OFF;
    settings.meth = method;
    const double size = 1 + glp_get_num_rows(problem) + glp_get_num_cols(problem);
    const int before = glp_get_it_cnt(problem);
    /* GLPK can cycle on a degenerate programme. */
    settings.it_lim = (int)fmin(CYCLING_ITERATIONS * (100 + size),
                                ceil(work_left(work) / work_per_iteration(problem)));
    settings.tm_lim = milliseconds_left(work);
    int code = glp_simplex(problem, &settings);
    count_work(work, problem, glp_get_it_cnt(problem) - before + SETUP_ITERATIONS);
    if (code != 0 && code != GLP_ETMLIM && !work_is_spent(work)) {
        /* A warm basis can be singular or ill-conditioned; the slack basis never is. */
        glp_std_basis(problem);
        settings.meth = GLP_PRIMAL;
        settings.tm_lim = milliseconds_left(work);
        const int again = glp_get_it_cnt(problem);
        code = glp_simplex(problem, &settings);
        count_work(work, problem, glp_get_it_cnt(problem) - again);
    }
    work.meter->late |= code == GLP_ETMLIM;
    if (code == GLP_EITLIM || (code != 0 && work_is_spent(work)))
        return MIP_STOPPED;
    const int status = glp_get_status(problem);
    if (code != 0 || (status != GLP_OPT && status != GLP_NOFEAS))
        glp_error("the simplex method ended with code %d and status %d\n", code, status);
    return status == GLP_OPT ? MIP_OPTIMAL : MIP_INFEASIBLE;
}

/* Solves the relaxation again, from its current basis. MIP_STOPPED means that the work is spent, or
 * that it made no progress. */
static MipOutcome solve_again(glp_prob *problem, const double *cost, Work work)
{
    /* A basis stays dual feasible under new bounds, and primal feasible under new costs. */
    int method = GLP_DUALP;
    for (int c = 0; c < glp_get_num_cols(problem); c++) {
        if (glp_get_obj_coef(problem, c + 1) != cost[c]) {
            glp_set_obj_coef(problem, c + 1, cost[c]);
            method = GLP_PRIMAL;
        }
    }
    return simplex(problem, method, work);
}

/* As solve_again, for a new problem, which the caller deletes. */
static MipOutcome solve_first(glp_prob **problem, const Mip *mip, const double *cost, Work work)
{
    *problem = load(mip);
    set_start(*problem, mip, cost);
    return simplex(*problem, GLP_DUALP, work) == MIP_INFEASIBLE ? MIP_INFEASIBLE
                                                                : solve_again(*problem, cost, work);
}

Relaxation relaxation_new(const Mip *mip)
{
    const size_t size = (size_t)mip->row_count + (size_t)mip->column_count;
    return (Relaxation){.mip = mip,
                        .basis = alloc_array(size, 1),
                        .basis_size = size,
                        .x = alloc_array(mip->column_count, sizeof(double)),
                        .reduced = alloc_array(mip->column_count, sizeof(double))};
}

void relaxation_free(Relaxation *relaxation)
{
    delete_problem(relaxation->problem);
    free(relaxation->basis);
    free(relaxation->x);
    free(relaxation->reduced);
}

typedef struct {
    Relaxation *relaxation;
    const double *cost;
    Work work;
    double *duals;
} Solve;

static void load_basis(const Relaxation *relaxation)
{
    const int rows = relaxation->mip->row_count;
    for (int r = 0; r < rows; r++)
        glp_set_row_stat(relaxation->problem, r + 1, relaxation->basis[r]);
    for (int c = 0; c < relaxation->mip->column_count; c++)
        glp_set_col_stat(relaxation->problem, c + 1, relaxation->basis[rows + c]);
}

static void store_basis(Relaxation *relaxation)
{
    const int rows = relaxation->mip->row_count;
    for (int r = 0; r < rows; r++)
        relaxation->basis[r] = (unsigned char)glp_get_row_stat(relaxation->problem, r + 1);
    for (int c = 0; c < relaxation->mip->column_count; c++)
        relaxation->basis[rows + c] = (unsigned char)glp_get_col_stat(relaxation->problem, c + 1);
}

static void run_relaxation(void *context)
{
    const Solve *solve = context;
    Relaxation *relaxation = solve->relaxation;
    const Mip *mip = relaxation->mip;
    const double before = relaxation->problem ? simplex_effort(relaxation->problem) : 0;
    if (relaxation->problem) {
        set_bounds(relaxation->problem, mip);
        load_basis(relaxation);
        relaxation->outcome = solve_again(relaxation->problem, solve->cost, solve->work);
    } else {
        relaxation->outcome = solve_first(&relaxation->problem, mip, solve->cost, solve->work);
    }
    relaxation->effort = simplex_effort(relaxation->problem) - before +
                         (double)SETUP_ITERATIONS * (mip->row_count + mip->column_count);
    store_basis(relaxation);
    for (int c = 0; c < mip->column_count; c++)
        relaxation->x[c] = glp_get_col_prim(relaxation->problem, c + 1);
    for (int r = 0; r < mip->row_count; r++)
        solve->duals[r] = glp_get_row_dual(relaxation->problem, r + 1);
}

/* Weak duality: any multipliers of the right signs give a bound. */
static void certify(const Solve *solve)
{
    Relaxation *relaxation = solve->relaxation;
    const Mip *mip = relaxation->mip;
    long double bound = 0;
    for (int r = 0; r < mip->row_count; r++) {
        const double side = solve->duals[r] > 0 ? mip->rows[r].lower : mip->rows[r].upper;
        if (isinf(side))
            solve->duals[r] = 0;
        else
            bound += (long double)solve->duals[r] * side;
    }
    for (int c = 0; c < mip->column_count; c++)
        relaxation->reduced[c] = solve->cost[c];
    for (int e = 0; e < mip->entry_count; e++) {
        const MipEntry *entry = &mip->entries[e];
        relaxation->reduced[entry->column] -= solve->duals[entry->row] * entry->value;
    }
    for (int c = 0; c < mip->column_count; c++) {
        const double reduced = relaxation->reduced[c];
        bound +=
            (long double)reduced * (reduced > 0 ? mip->columns[c].lower : mip->columns[c].upper);
    }
    /* The allowance is far above what rounding in the sums above can reach. */
    relaxation->bound = (double)bound - 1e-4;
}

bool relaxation_solve(Relaxation *relaxation, const double *cost, Work work, Error *error)
{
    Solve solve = {relaxation, cost, work, alloc_array(relaxation->mip->row_count, sizeof(double))};
    const bool solved = mip_glpk_guard(run_relaxation, &solve, error);
    if (solved && relaxation->outcome == MIP_OPTIMAL)
        certify(&solve);
    free(solve.duals);
    return solved;
}

void relaxation_narrow(const Relaxation *relaxation, double limit, MipColumn *columns)
{
    const double gap = limit - relaxation->bound;
    for (int c = 0; c < relaxation->mip->column_count; c++) {
        const double reduced = relaxation->reduced[c];
        MipColumn *column = &columns[c];
        if (fabs(reduced) * (column->upper - column->lower) <= gap)
            continue;
        const double reach = floor(gap / fabs(reduced));
        if (reduced > 0)
            column->upper = column->lower + reach;
        else
            column->lower = column->upper - reach;
    }
}

/* Branch and bound in GLPK. Its presolver stays off, since it renumbers the columns of a start. */

/* What setting up a node costs, also with GLPK's own choice of a column, and a round of cuts. */
enum { ITERATIONS_PER_NODE = 20, ITERATIONS_PER_CHOICE = 45, ITERATIONS_PER_CUTS = 40 };

typedef struct {
    const Mip *mip;
    const double *cost;
    const MipEffort *effort;
    MipResult *result;
    glp_prob *problem;
    double *values; /* counted from 1, as GLPK does: the start, and later its answer */
    bool start_waiting;
    bool answered;
    int counted; /* iterations that have been added to the work */
} Search;

static bool has_enough(const Search *search)
{
    return search->effort->has_enough && glp_mip_status(search->problem) == GLP_FEAS &&
           glp_mip_obj_val(search->problem) <= search->effort->enough + 1e-6;
}

static double effort_so_far(const Search *search, int nodes)
{
    return simplex_effort(search->problem) +
           (double)nodes * ITERATIONS_PER_NODE *
               (search->mip->row_count + search->mip->column_count);
}

static void watch(glp_tree *tree, void *context)
{
    Search *search = context;
    if (glp_ios_reason(tree) == GLP_IHEUR && search->start_waiting) {
        glp_ios_heur_sol(tree, search->values);
        search->start_waiting = false;
    }
    const int best = glp_ios_reason(tree) == GLP_ISELECT ? glp_ios_best_node(tree) : 0;
    if (best)
        search->result->bound = fmax(search->result->bound, glp_ios_node_bound(tree, best));
    int nodes;
    glp_ios_tree_size(tree, NULL, NULL, &nodes);
    const MipEffort *effort = search->effort;
    const int iterations =
        glp_get_it_cnt(search->problem) +
        (effort->depth_first ? ITERATIONS_PER_NODE : ITERATIONS_PER_CHOICE) * nodes;
    const bool cuts = effort->cuts && glp_ios_reason(tree) == GLP_ICUTGEN;
    count_work(effort->work, search->problem,
               iterations - search->counted + (cuts ? ITERATIONS_PER_CUTS : 0));
    search->counted = iterations;
    search->result->effort = effort_so_far(search, nodes);
    const bool spent = (effort->node_limit && nodes > effort->node_limit) ||
                       (effort->effort_limit > 0 && search->result->effort > effort->effort_limit);
    if (spent || has_enough(search) || work_is_spent(search->effort->work))
        glp_ios_terminate(tree);
}

static void branch(Search *search)
{
    glp_iocp settings;
    glp_init_iocp(&settings);
    settings.msg_lev = GLP_MSG_OFF;
    settings.tm_lim = milliseconds_left(search->effort->work);
    settings.cb_func = watch;
    settings.cb_info = search;
    /* The default, 1e-7 of the objective, could hide a whole unit on the largest clusters. */
    settings.tol_obj = 1e-9;
    /* The default, 1e-5, would take one in 100,000 for none. */
    settings.tol_int = 1e-7;
    if (search->effort->depth_first) {
        settings.br_tech = GLP_BR_FFV;
        settings.bt_tech = GLP_BT_DFS;
    }
    settings.gmi_cuts = settings.mir_cuts = search->effort->cuts ? GLP_ON : GLP_OFF;
    const int code = glp_intopt(search->problem, &settings);
    search->effort->work.meter->late |= code == GLP_ETMLIM;
    if (code != 0 && code != GLP_ESTOP && !work_is_spent(search->effort->work))
        glp_error("branch and bound ended with code %d\n", code);

    const int status = glp_mip_status(search->problem);
    search->answered = status == GLP_OPT || status == GLP_FEAS;
    search->result->outcome = code ? MIP_STOPPED : search->answered ? MIP_OPTIMAL : MIP_INFEASIBLE;
    for (int c = 1; search->answered && c <= search->mip->column_count; c++)
        search->values[c] = round(glp_mip_col_val(search->problem, c));
}

static void run_branching(void *context)
{
    Search *search = context;
    search->result->outcome =
        solve_first(&search->problem, search->mip, search->cost, search->effort->work);
    search->result->effort = effort_so_far(search, 1);
    if (search->result->outcome == MIP_OPTIMAL) {
        search->result->bound = glp_get_obj_val(search->problem);
        search->counted = glp_get_it_cnt(search->problem);
        branch(search);
    }
}

static bool take_answer(const Search *search, double *x, Error *error)
{
    const Mip *mip = search->mip;
    MipResult *result = search->result;
    const double *answer = search->values + 1;
    if (search->answered ? !mip_satisfied(mip, answer)
                         : result->found && result->outcome == MIP_INFEASIBLE)
        return error_set(error, ERROR_SYSTEM,
                         "the solver (GLPK) gave an answer that does not hold");
    if (search->answered && (!result->found || mip_value(mip, search->cost, answer) <
                                                   mip_value(mip, search->cost, x))) {
        memcpy(x, answer, (size_t)mip->column_count * sizeof *x);
        result->found = true;
    }
    if (result->outcome == MIP_OPTIMAL)
        result->bound = mip_value(mip, search->cost, x);
    return true;
}

bool mip_branch(const Mip *mip, const double *cost, const MipEffort *effort, double *x,
                MipResult *result, Error *error)
{
    *result = (MipResult){MIP_STOPPED, mip_satisfied(mip, x), -INFINITY, 0};
    if (work_is_spent(effort->work))
        return true;
    Search search = {mip, cost, effort, result, .start_waiting = result->found};
    search.values = alloc_array((size_t)mip->column_count + 1, sizeof *search.values);
    memcpy(search.values + 1, x, (size_t)mip->column_count * sizeof *x);
    const bool solved =
        mip_glpk_guard(run_branching, &search, error) && take_answer(&search, x, error);
    delete_problem(search.problem);
    free(search.values);
    return solved;
}
