#include "core/mip/mip_glpk.h"

#include <limits.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/clock.h"
#include "core/mip/first_basis.h"

/* For each row and column. */
enum { CYCLING_ITERATIONS = 5, SETUP_ITERATIONS = 20, };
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

bool mip_glpk_guard(void (*task)(void *context), void *context, Error *error)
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

void mip_glpk_set_bounds(glp_prob *problem, const Mip *mip)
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
        glp_set_col_kind(problem, c + 1, mip->columns[c].integer ? GLP_IV : GLP_CV);
    mip_glpk_set_bounds(problem, mip);
    load_matrix(problem, mip);
    return problem;
}

void mip_glpk_delete(glp_prob *problem)
{
    /* After a fault there are no live problems, whatever pointers remain. */
    if (!problem || !live_problems)
        return;
    glp_delete_prob(problem);
    if (--live_problems == 0)
        glp_free_env();
}

double mip_glpk_effort(glp_prob *problem)
{
    return (double)glp_get_it_cnt(problem) *
           (glp_get_num_rows(problem) + glp_get_num_cols(problem));
}

int mip_glpk_milliseconds(Work work)
{
    return (int)fmax(1, fmin(INT_MAX - 1, ceil((work.meter->deadline - clock_now()) * 1000)));
}

static double work_per_iteration(glp_prob *problem)
{
    return WORK_PER_ITERATION + (double)WORK_PER_LINE * (glp_get_num_rows(problem) + glp_get_num_cols(problem)) +
           (double)WORK_PER_ENTRY * glp_get_num_nz(problem);
}

void mip_glpk_count(Work work, glp_prob *problem, double iterations)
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
    settings.tm_lim = mip_glpk_milliseconds(work);
    int code = glp_simplex(problem, &settings);
    mip_glpk_count(work, problem, glp_get_it_cnt(problem) - before + SETUP_ITERATIONS);
    if (code != 0 && code != GLP_ETMLIM && !work_is_spent(work)) {
        /* A warm basis can be singular or ill-conditioned; the slack basis never is. */
        glp_std_basis(problem);
        settings.meth = GLP_PRIMAL;
        settings.tm_lim = mip_glpk_milliseconds(work);
        const int again = glp_get_it_cnt(problem);
        code = glp_simplex(problem, &settings);
        mip_glpk_count(work, problem, glp_get_it_cnt(problem) - again);
    }
    work.meter->late |= code == GLP_ETMLIM;
    if (code == GLP_EITLIM || (code != 0 && work_is_spent(work)))
        return MIP_STOPPED;
    const int status = glp_get_status(problem);
    if (code != 0 || (status != GLP_OPT && status != GLP_NOFEAS))
        glp_error("the simplex method ended with code %d and status %d\n", code, status);
    return status == GLP_OPT ? MIP_OPTIMAL : MIP_INFEASIBLE;
}

MipOutcome mip_glpk_solve(glp_prob *problem, const double *cost, Work work)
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

MipOutcome mip_glpk_start(glp_prob **problem, const Mip *mip, const double *cost, Work work)
{
    *problem = load(mip);
    set_start(*problem, mip, cost);
    return simplex(*problem, GLP_DUALP, work) == MIP_INFEASIBLE
               ? MIP_INFEASIBLE
               : mip_glpk_solve(*problem, cost, work);
}
