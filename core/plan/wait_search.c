#include "core/plan/wait_search.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/base/clock.h"
#include "core/plan/job_ends.h"
#include "core/plan/search.h"
#include "core/problem/objective.h"

/* Of the time that is left, since more trials may follow. */
static const double BOUND_SHARE = 0.2;
static const double PLAN_SHARE = 0.5;

typedef struct {
    const Problem *problem;
    const PlanOptions *options;
    double deadline;
    Objective leading; /* the terms that outrank the wait */
    JobEnds ends;
    int last;    /* of the waits to try: 0 is none, and the rest are `ends` */
    bool proved; /* that no other wait is better */
} Search;

/* Borrows all but the limits. */
static Problem with_wait(const Search *search, int end)
{
    Problem problem = *search->problem;
    problem.limits.wait = end ? search->ends.seconds[end - 1] : 0;
    problem.least_wait = (int)ceil(problem.limits.wait);
    return problem;
}

static double share_of_time(const Search *search, double share)
{
    return clock_now() + share * fmax(0, search->deadline - clock_now());
}

static bool bound_at(const Search *search, int end, Score *bound, Error *error)
{
    Problem problem = with_wait(search, end);
    problem.objective = search->leading;
    PlaceRequest request = place_request(&problem, share_of_time(search, BOUND_SHARE));
    request.bound_only = true;
    Placement placement = {0};
    const bool solved = method_info(METHOD_EXACT)->place(&request, &placement, error);
    *bound = placement.bound;
    return solved;
}

static bool is_worse(const Search *search, const Score *a, const Score *b)
{
    return objective_compare(&search->leading, a, b) > 0;
}

/* The first end whose bound is no worse than `goal`. Any shorter wait is proved worse than that. */
static bool first_that_may_reach(const Search *search, const Score *goal, int *end, Error *error)
{
    int high = search->last;
    for (*end = 0; *end < high;) {
        const int middle = (*end + high) / 2;
        Score bound;
        if (!bound_at(search, middle, &bound, error))
            return false;
        if (is_worse(search, &bound, goal))
            *end = middle + 1;
        else
            high = middle;
    }
    return true;
}

static bool plan_at(const Search *search, int end, double share, Plan *plan, Error *error)
{
    const Problem problem = with_wait(search, end);
    return search_plan(&problem, search->options, share_of_time(search, share), plan, error);
}

/* The bounds promised too much: bisects again with whole plans, among the ends from `low` on. */
static bool bisect_plans(Search *search, int low, Plan *best, Error *error)
{
    int high = search->last;
    while (low < high && !clock_passed(search->deadline)) {
        const int middle = (low + high) / 2;
        Plan plan;
        if (!plan_at(search, middle, PLAN_SHARE, &plan, error))
            return false;
        if (is_worse(search, &plan.score, &best->score)) {
            search->proved &= is_worse(search, &plan.bound, &best->score);
            low = middle + 1;
            plan_free(&plan);
        } else {
            high = middle;
            plan_free(best);
            *best = plan;
        }
    }
    search->proved &= low == high;
    return true;
}

static bool try_longer(Search *search, int end, Plan *plan, Score *bound, Error *error)
{
    Plan longest;
    if (!plan_at(search, search->last, PLAN_SHARE, &longest, error))
        return false;
    *bound = longest.bound;
    int low = end + 1;
    bool solved = true;
    if (is_worse(search, &plan->score, &longest.score)) {
        search->proved &= is_worse(search, &plan->bound, &longest.score);
        plan_free(plan);
        *plan = longest;
    } else {
        /* The result is worse than was hoped, so a shorter wait may give it too. */
        plan_free(&longest);
        search->last = end;
        solved = first_that_may_reach(search, &plan->score, &low, error);
    }
    return solved && bisect_plans(search, low, plan, error);
}

static void label(const Search *search, const Score *bound, Plan *plan)
{
    const bool leads = !is_worse(search, &plan->score, bound);
    plan->score.of[TERM_WAITED] = (int)ceil(plan->cost.waited_seconds);
    if (search->proved && leads)
        return;
    if (plan->status == STATUS_OPTIMAL)
        snprintf(plan->reason, sizeof plan->reason,
                 "it was not proved that no other wait gives a better plan");
    plan->status = STATUS_FEASIBLE;
    plan->fewest_waves = false;
    plan->has_bound = true;
    plan->bound = (Score){0};
    for (int i = 0; i < search->leading.count; i++)
        plan->bound.of[search->leading.terms[i]] = bound->of[search->leading.terms[i]];
}

bool wait_search_plan(const Problem *problem, const PlanOptions *options, double deadline,
                      Plan *plan, Error *error)
{
    if (!objective_has(&problem->objective, TERM_WAITED))
        return search_plan(problem, options, deadline, plan, error);
    Search search = {problem, options, deadline, problem->objective, .proved = true};
    for (search.leading.count = 0; search.leading.terms[search.leading.count] != TERM_WAITED;)
        search.leading.count++;
    search.ends = job_ends(problem->cluster, 0, problem->limits.wait);
    search.last = search.ends.count;
    Score bound;
    int end;
    *plan = (Plan){0};
    bool solved = bound_at(&search, search.last, &bound, error) &&
                  first_that_may_reach(&search, &bound, &end, error) &&
                  plan_at(&search, end, end == search.last ? 1 : PLAN_SHARE, plan, error);
    if (solved && is_worse(&search, &plan->score, &bound))
        solved = try_longer(&search, end, plan, &bound, error);
    if (solved)
        label(&search, &bound, plan);
    else
        plan_free(plan);
    free(search.ends.seconds);
    return solved;
}
