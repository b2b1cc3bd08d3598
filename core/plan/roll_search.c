#include "core/plan/roll_search.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/base/clock.h"
#include "core/plan/best_plan.h"
#include "core/plan/roll/bound.h"
#include "core/plan/roll/strategy.h"
#include "core/plan/roll_opening.h"

/* Effort is counted in work and not in seconds, so that the same input gives the same plan. */
enum {
    MOST_ATTEMPTS = 400,
    BASE_EFFORT = 600000,
    EFFORT_PER_WORKLOAD = 400,
    FIXED_EFFORT_FACTOR = 20
};

/* Each is a solve, so a large fleet gets fewer of them. */
enum { MOST_OPENINGS = 8, GPUS_TIMES_OPENINGS = 400 };
static const double OPENING_TIME_SHARE = 0.25;

/* Without one whole attempt there is no plan worth having. */
static const double FIRST_ATTEMPT_GRACE_SECONDS = 0.1;

/* The problem by which plans are compared. The window is for each of many, not for the whole. And a
 * stop would always move less than two moves do, so downtime ranks before the slices moved. It
 * shares the arrays of `problem`. */
static Problem ranking_problem(const Problem *problem)
{
    Problem ranking = *problem;
    ranking.limits.window = NO_LIMIT;
    ranking.objective.count = 0;
    for (int i = 0; i < problem->objective.count; i++) {
        if (problem->objective.terms[i] == TERM_MOVED_TOTAL)
            ranking.objective.terms[ranking.objective.count++] = TERM_DOWNTIME;
        ranking.objective.terms[ranking.objective.count++] = problem->objective.terms[i];
    }
    return ranking;
}

typedef struct {
    Survey survey;
    Score bound;
    double deadline;
    bool late;
    BestPlan best;
} RollSearch;

static bool offer(RollSearch *search, const Strategy *strategy, long long *effort, Error *error)
{
    BestPlan *best = &search->best;
    const double grace = best->plan.at ? 0 : FIRST_ATTEMPT_GRACE_SECONDS;
    Schedule schedule = roll_attempt(&search->survey, strategy, search->deadline + grace, effort);
    return best_offer(best, &schedule, error) &&
           (best->breach == LIMIT_COUNT ||
            error_set(error, ERROR_SYSTEM, "the plan failed its replay: it breaks --%s",
                      limit_info(best->breach)->flag));
}

static bool is_over(const RollSearch *search)
{
    return search->best.plan.at &&
           (clock_passed(search->deadline) ||
            objective_compare(&search->survey.problem->objective, &search->best.plan.score,
                              &search->bound) <= 0);
}

/* The fixed strategies and then, if one of them is the best so far, changes to the best. `opening`
 * and `node` are as for strategy_open. */
static bool try_strategies(RollSearch *search, const Schedule *opening, int node, Error *error)
{
    const Survey *survey = &search->survey;
    const Score *score = &search->best.plan.score;
    const Objective ranking = objective_with_ties(&search->best.problem->objective, TERM_SECONDS);
    const long long most_effort =
        BASE_EFFORT + (long long)EFFORT_PER_WORKLOAD * survey->problem->cluster->workload_count;
    long long effort = 0;
    Rng rng = {1};
    Strategy kept = {0};
    bool legal = true;
    for (int i = 0; legal && i < MOST_ATTEMPTS && !is_over(search); i++) {
        if (i < FIXED_STRATEGIES ? effort > FIXED_EFFORT_FACTOR * most_effort
                                 : !kept.order || effort > most_effort)
            break;
        Strategy strategy = i < FIXED_STRATEGIES
                                ? strategy_fixed(survey, &search->bound, i)
                                : strategy_vary(survey, &kept, &search->bound, score, &rng);
        if (i < FIXED_STRATEGIES)
            strategy_open(&strategy, opening, node);
        const bool first = !search->best.plan.at;
        const Score before = *score;
        legal = offer(search, &strategy, &effort, error);
        const bool won = first || objective_compare(&ranking, score, &before) < 0;
        free(won ? kept.order : strategy.order);
        kept = won ? strategy : kept;
    }
    free(kept.order);
    return legal;
}

/* Gives the bound that the opening proves in *least. */
static bool try_opening(RollSearch *search, int node, int *least, Error *error)
{
    const double deadline = clock_now() + OPENING_TIME_SHARE * (search->deadline - clock_now());
    Opening opening;
    if (!opening_make(search->survey.problem, node, deadline, &opening, error))
        return false;
    search->late |= opening.late;
    *least = opening.least;
    const Metrics *after = &search->best.plan.after;
    const bool helps = node == NO_NODE ? opening.stranded < after->stranded_size ||
                                             opening.unresized < after->unresized
                                       : opening.empties;
    const bool legal = !helps || try_strategies(search, &opening.steps, node, error);
    schedule_free(&opening.steps);
    return legal;
}

static bool falls_short(const RollSearch *search, Term term)
{
    return search->best.plan.score.of[term] > search->bound.of[term] && !is_over(search);
}

/* Asks the exact method about the drains, and then about the lightest nodes that are left out. */
static bool try_openings(RollSearch *search, Error *error)
{
    Survey *survey = &search->survey;
    const Cluster *cluster = survey->problem->cluster;
    const Plan *plan = &search->best.plan;
    int least_stranded = 0;
    if ((falls_short(search, TERM_STRANDED) || falls_short(search, TERM_UNRESIZED)) &&
        !try_opening(search, NO_NODE, &least_stranded, error))
        return false;
    search->bound = roll_bound(survey, least_stranded);

    int *order = strategy_fixed(survey, &search->bound, 0).order;
    const int possible = survey->possible;
    int tries =
        max_int(1, min_int(MOST_OPENINGS, GPUS_TIMES_OPENINGS / max_int(1, cluster->gpu_count)));
    bool legal = true;
    for (int i = 0; legal && tries && i < possible && falls_short(search, TERM_LEFT_OUT); i++) {
        if (schedule_maintains(&plan->schedule, order[i]))
            continue;
        int least = 0;
        legal = try_opening(search, order[i], &least, error);
        tries--;
        if (least > plan->before.stranded_size) {
            survey_rule_out(survey, order[i]);
            search->bound = roll_bound(survey, least_stranded);
        }
    }
    free(order);
    return legal;
}

static void label(const Problem *problem, const Score *bound, bool late, Plan *plan)
{
    const Objective *objective = &problem->objective;
    int i = 0;
    while (i < objective->count &&
           plan->score.of[objective->terms[i]] == bound->of[objective->terms[i]])
        i++;
    plan->objective = *objective;
    plan->status = i == objective->count ? STATUS_OPTIMAL : STATUS_FEASIBLE;
    plan->has_bound = plan->status == STATUS_FEASIBLE;
    plan->bound = plan->has_bound ? *bound : plan->score;
    if (!plan->has_bound)
        return;
    const Term term = objective->terms[i];
    Text reason = {0};
    if (term == TERM_MOVED_TOTAL)
        text_add(&reason, "no plan has fewer rounds; ");
    text_add(&reason, "the best plan found has ");
    objective_add_value(objective, term, plan->score.of[term], &reason);
    text_addf(&reason, ", and none can have fewer than %d", bound->of[term]);
    if (late)
        text_add(&reason, "; the time limit was reached");
    snprintf(plan->reason, sizeof plan->reason, "%s", text_string(&reason));
    text_free(&reason);
}

bool roll_search(const Problem *problem, const PlanOptions *options, double deadline, Plan *plan,
                 Error *error)
{
    const Problem ranking = ranking_problem(problem);
    RollSearch search = {survey_new(problem), .deadline = deadline,
                         .best = best_new(&ranking, options)};
    search.bound = roll_bound(&search.survey, 0);
    const bool planned =
        try_strategies(&search, NULL, NO_NODE, error) && try_openings(&search, error);
    if (planned)
        label(problem, &search.bound, search.late || clock_passed(deadline), &search.best.plan);
    else
        plan_free(&search.best.plan);
    *plan = search.best.plan;
    survey_free(&search.survey);
    return planned;
}
