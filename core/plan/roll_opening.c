#include "core/plan/roll_opening.h"

#include "core/base/clock.h"
#include "core/model/area.h"
#include "core/plan/wait_search.h"
#include "core/problem/objective.h"

bool opening_make(const Problem *problem, int node, double deadline, Opening *opening, Error *error)
{
    Cluster *cluster = cluster_copy(problem->cluster);
    if (node != NO_NODE)
        area_drain(cluster, (Area){AREA_NODE, node});
    PlanOptions options = plan_options(GOAL_MAKE_ROOM);
    options.limits = limits_unrestricted(&problem->limits);
    options.limits.max_repartitions = 0;
    Problem drain = problem_new(cluster, options.goal, &options.limits);
    for (int w = 0; w < cluster->workload_count; w++)
        drain.movable[w] &= !slot_pending(cluster->at[w]);
    /* A repartition, or a stop for as long as a node is down, could do better. */
    const bool bounds = !objective_has(&drain.objective, TERM_REPARTITIONS) &&
                        !(options.limits.allow_downtime && node != NO_NODE);
    while (drain.objective.terms[drain.objective.count - 1] != TERM_MOVED)
        drain.objective.count--;

    const double began = clock_now();
    Plan plan;
    const bool planned = wait_search_plan(&drain, &options, deadline, &plan, error);
    if (planned) {
        const bool proved = bounds && (plan.status == STATUS_OPTIMAL || plan.has_bound);
        *opening = (Opening){plan.schedule,
                             plan.after.stranded_size,
                             plan.after.unresized,
                             true,
                             proved ? plan.bound.of[TERM_STRANDED] : 0,
                             plan.status != STATUS_OPTIMAL &&
                                 clock_now() > began + (deadline - began) / 2};
        for (int w = 0; w < cluster->workload_count; w++)
            opening->empties &=
                slot_pending(plan.at[w]) || cluster->gpus[plan.at[w].gpu].node != node;
        plan.schedule = (Schedule){0};
        plan_free(&plan);
    }
    problem_free(&drain);
    cluster_free(cluster);
    return planned;
}
