#include "core/plan/best_plan.h"

#include "core/migrate/order.h"
#include "core/model/spread.h"
#include "core/problem/replay.h"

enum { WORK_PER_WORKLOAD = 120, WORK_PER_STEP = 150 };

BestPlan best_new(const Problem *problem, const PlanOptions *options)
{
    const Metrics before = metrics_measure(problem->cluster, problem->cluster->at);
    return (BestPlan){
        problem, {*options, problem->objective, .before = before}, .breach = LIMIT_COUNT};
}

static bool is_better(const BestPlan *best, const Plan *plan)
{
    const Objective order = objective_with_ties(&best->problem->objective, TERM_SECONDS);
    const int difference = objective_compare(&order, &plan->score, &best->plan.score);
    if (!best->plan.at || difference)
        return !best->plan.at || difference < 0;
    const long long pairs = spread_zone_pairs(best->problem->cluster, plan->at) -
                            spread_zone_pairs(best->problem->cluster, best->plan.at);
    return pairs ? pairs < 0
                 : plan->cost.sequential_migrations < best->plan.cost.sequential_migrations;
}

bool best_offer(BestPlan *best, const Schedule *schedule, Work work, Error *error)
{
    const Problem *problem = best->problem;
    AUTO(plan_free)
    Plan plan = {best->plan.options, best->plan.objective, .before = best->plan.before};
    work_add(work, (double)WORK_PER_WORKLOAD * problem->cluster->workload_count +
                       (double)WORK_PER_STEP * schedule->count);
    best->kept = false;
    if (!(plan.at = replay_problem(problem, schedule, &plan.cost, error)))
        return false;
    best->breach = limits_first_breach(&problem->limits, &plan.cost);
    if (best->breach != LIMIT_COUNT)
        return true;
    plan.after = metrics_measure(problem->cluster, plan.at);
    plan.score = problem_score(problem, plan.at, &plan.after, &plan.cost);
    if ((best->kept = is_better(best, &plan))) {
        const Plan beaten = best->plan;
        const bool gains =
            !beaten.at || objective_compare(&problem->objective, &plan.score, &beaten.score);
        plan.found_by = gains ? best->stage : beaten.found_by;
        plan.schedule = schedule_copy(schedule);
        best->plan = plan;
        plan = beaten;
    }
    return true;
}

bool best_offer_nothing(BestPlan *best, Work work, Error *error)
{
    const Problem *problem = best->problem;
    const Cluster *cluster = problem->cluster;
    AUTO(schedule_free) Schedule removals = {0};
    for (int w = 0; w < cluster->workload_count; w++) {
        if (cluster->workloads[w].retire && !slot_pending(cluster->at[w]))
            schedule_add(&removals, w, cluster->at[w], SLOT_REMOVED, false)->wave = 1;
    }
    AUTO(migrate_free)
    Migration migration =
        removals.count ? order_steps(problem, &removals, false, work) : (Migration){0};
    return best_offer(best, &migration.schedule, work, error) &&
           (best->plan.at || best_offer(best, &(Schedule){0}, work, error));
}

bool best_meets(const BestPlan *best, const Score *score)
{
    return best->plan.at &&
           objective_compare(&best->problem->objective, &best->plan.score, score) <= 0;
}
