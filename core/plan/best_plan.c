#include "core/plan/best_plan.h"

#include <math.h>
#include <stdlib.h>

#include "core/migrate/order.h"
#include "core/migrate/waves.h"
#include "core/problem/replay.h"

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
    return !best->plan.at || difference < 0 ||
           (difference == 0 &&
            plan->cost.sequential_migrations < best->plan.cost.sequential_migrations);
}

static bool offer_whole(BestPlan *best, Schedule *schedule, Error *error)
{
    const Problem *problem = best->problem;
    Plan plan = {best->plan.options, best->plan.objective, .before = best->plan.before,
                 .schedule = *schedule};
    *schedule = (Schedule){0};
    plan.at = replay_problem(problem, &plan.schedule, &plan.cost, error);
    const bool legal = plan.at != NULL;
    best->breach = limits_first_breach(&problem->limits, &plan.cost);
    if (legal && best->breach == LIMIT_COUNT) {
        plan.after = metrics_measure(problem->cluster, plan.at);
        plan.score = problem_score(problem, plan.at, &plan.after, &plan.cost);
        if (is_better(best, &plan)) {
            const Plan beaten = best->plan;
            best->plan = plan;
            plan = beaten;
        }
    }
    plan_free(&plan);
    return legal;
}

/* The number of steps in the longest run of first waves that is within the limits on waves and
 * time, and leaves nothing stopped. */
static int count_within_limits(const Problem *problem, const Schedule *schedule)
{
    int count = 0;
    int stopped = 0;
    for (Schedule part = {schedule->steps, 0, .layouts = schedule->layouts};
         part.count < schedule->count;) {
        for (const int end = schedule_wave_end(schedule, part.count); part.count < end;
             part.count++)
            stopped += (part.steps[part.count].action == ACTION_STOP) -
                       (part.steps[part.count].action == ACTION_START);
        if (!problem_fits_time(problem, &part))
            break;
        count = stopped ? count : part.count;
    }
    return count;
}

bool best_offer(BestPlan *best, Schedule *schedule, Error *error)
{
    /* Under rules, the first waves of a plan that is too long may be the best that is found. */
    Schedule part = best->problem->has_rules ? schedule_copy(schedule) : (Schedule){0};
    bool legal = offer_whole(best, schedule, error);
    const Limit breach = best->breach;
    if (legal && part.count && (breach == LIMIT_WAVES || breach == LIMIT_WINDOW)) {
        part.count = count_within_limits(best->problem, &part);
        waves_annotate(&part, best->problem->cluster);
        legal = !part.count || offer_whole(best, &part, error);
        best->breach = breach;
    }
    schedule_free(&part);
    return legal;
}

bool best_offer_nothing(BestPlan *best, Error *error)
{
    const Problem *problem = best->problem;
    Schedule removals = {0};
    Slot *at = cluster_copy_placement(problem->cluster);
    problem_remove_retired(problem, at);
    for (int w = 0; w < problem->cluster->workload_count; w++) {
        if (!slot_equal(at[w], problem->cluster->at[w]))
            schedule_add(&removals, w, problem->cluster->at[w], at[w], false)->wave = 1;
    }
    Migration migration =
        removals.count ? order_steps(problem, &removals, false, INFINITY) : (Migration){0};
    const bool offered = best_offer(best, &migration.schedule, error) &&
                         (best->plan.at || best_offer(best, &(Schedule){0}, error));
    migrate_free(&migration);
    schedule_free(&removals);
    free(at);
    return offered;
}

bool best_meets(const BestPlan *best, const Score *score)
{
    return best->plan.at &&
           objective_compare(&best->problem->objective, &best->plan.score, score) <= 0;
}
