/* Branch and bound in GLPK. Its presolver stays off, since it renumbers the columns of a start. */
#include "core/mip/mip_branch.h"

#include <stdlib.h>
#include <string.h>

#include "core/mip/mip_glpk.h"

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
    return mip_glpk_effort(search->problem) +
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
    mip_glpk_count(effort->work, search->problem,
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
    settings.tm_lim = mip_glpk_milliseconds(search->effort->work);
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
    for (int c = 1; search->answered && c <= search->mip->column_count; c++) {
        const double value = glp_mip_col_val(search->problem, c);
        search->values[c] = search->mip->columns[c - 1].integer ? round(value) : value;
    }
}

static void run(void *context)
{
    Search *search = context;
    search->result->outcome =
        mip_glpk_start(&search->problem, search->mip, search->cost, search->effort->work);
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
    const bool solved = mip_glpk_guard(run, &search, error) && take_answer(&search, x, error);
    mip_glpk_delete(search.problem);
    free(search.values);
    return solved;
}
