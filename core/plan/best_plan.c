#include "core/plan/best_plan.h"

#include "core/migrate/waves.h"
#include "core/problem/replay.h"

BestPlan best_new(const Problem *problem, const PlanOptions *options)
{
    const Metrics before = metrics_measure(problem->cluster, problem->cluster->at);
    return (BestPlan){
        problem, {*options, problem->objective, .before = before}, .breach = LIMIT_COUNT};
}

static bool is_better(const BestPlan *best, const Plan *plan, const Score *score)
{
    const Objective order = objective_with_ties(&best->problem->objective, TERM_SECONDS);
    const int difference = objective_compare(&order, score, &best->score);
    return !best->plan.at || difference < 0 ||
           (difference == 0 &&
            plan->cost.sequential_migrations < best->plan.cost.sequential_migrations);
}

bool best_offer(BestPlan *best, Schedule *schedule, Error *error)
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
        const Score score = problem_score(problem, plan.at, &plan.after, &plan.cost);
        if (is_better(best, &plan, &score)) {
            const Plan beaten = best->plan;
            best->plan = plan;
            best->plan.score = best->score = score;
            plan = beaten;
        }
    }
    plan_free(&plan);
    return legal;
}

bool best_offer_packed(BestPlan *best, Schedule *schedule, Error *error)
{
    waves_fit(schedule, best->problem->cluster, &best->problem->limits);
    return best_offer(best, schedule, error);
}

bool best_offer_nothing(BestPlan *best, Error *error)
{
    Schedule nothing = {0};
    return best_offer(best, &nothing, error);
}

bool best_meets(const BestPlan *best, const Score *score)
{
    return best->plan.at && objective_compare(&best->problem->objective, &best->score, score) <= 0;
}
