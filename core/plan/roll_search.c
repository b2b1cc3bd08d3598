#include "core/plan/roll_search.h"

#include "core/model/area.h"
#include "core/plan/best_plan.h"
#include "core/plan/roll/bound.h"
#include "core/plan/roll/strategy.h"
#include "core/plan/search.h"
#include "core/problem/objective.h"

/* Of one search among the strategies, in the units of RollDraft.effort. */
enum {
    MOST_ATTEMPTS = 400,
    BASE_EFFORT = 600000,
    EFFORT_PER_WORKLOAD = 400,
    FIXED_EFFORT_FACTOR = 20
};

/* Each is a solve, so a large fleet gets fewer of them. */
enum { MOST_OPENINGS = 8, GPUS_TIMES_OPENINGS = 400 };
static const double OPENING_SHARE = 0.25;

/* Without one whole attempt there is no plan worth having. */
static const double FIRST_ATTEMPT_WORK = 150e6;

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
    Work work;
    bool cut_short;
    BestPlan best;
} RollSearch;

static bool offer(RollSearch *search, const Strategy *strategy, long long *effort, Error *error)
{
    BestPlan *best = &search->best;
    const Work work =
        best->plan.at ? search->work : work_with_floor(search->work, FIRST_ATTEMPT_WORK);
    AUTO(schedule_free) Schedule schedule = roll_attempt(&search->survey, strategy, work, effort);
    return best_offer(best, &schedule, work, error) &&
           (best->breach == LIMIT_COUNT ||
            error_set(error, ERROR_SYSTEM, "the plan failed its replay: it breaks --%s",
                      limit_info(best->breach)->flag));
}

static bool is_over(const RollSearch *search)
{
    return search->best.plan.at &&
           (work_is_spent(search->work) ||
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

/* First steps from the exact method, where best fits find no room. Once one node is done it can
 * take the next one's workloads, so the first is the hard one. They empty the drained GPUs, and
 * this node too unless it is NO_NODE, as far as make-room can with no repartition and no limit on
 * moves or time. No roll can ever leave fewer slices there than *least. */
static bool plan_opening(RollSearch *search, int node, Plan *plan, int *least, Error *error)
{
    const Problem *problem = search->survey.problem;
    Cluster *cluster = cluster_copy(problem->cluster);
    if (node != NO_NODE)
        area_drain(cluster, (Area){AREA_NODE, node});
    PlanOptions options = plan_options(GOAL_MAKE_ROOM);
    options.limits = limits_unrestricted(&problem->limits);
    options.limits.max_repartitions = 0;
    AUTO(problem_free) Problem drain = problem_new(cluster, options.goal, &options.limits);
    for (int w = 0; w < cluster->workload_count; w++)
        drain.movable[w] &= !slot_pending(cluster->at[w]);
    /* A repartition, or a stop for as long as a node is down, could do better. */
    const bool bounds = !objective_has(&drain.objective, TERM_REPARTITIONS) &&
                        !(options.limits.allow_downtime && node != NO_NODE);
    drain.objective.count = objective_index(&drain.objective, TERM_MOVED) + 1;
    Findings findings;
    const bool planned = search_plan(&drain, &options, work_share(search->work, OPENING_SHARE),
                                     plan, &findings, error);
    *least = planned && bounds && findings.has_bound ? findings.bound.of[TERM_STRANDED] : 0;
    search->cut_short |= planned && findings.cut_short;
    cluster_free(cluster);
    return planned;
}

static bool try_opening(RollSearch *search, int node, int *least, Error *error)
{
    const Cluster *cluster = search->survey.problem->cluster;
    AUTO(plan_free) Plan opening = {0};
    if (!plan_opening(search, node, &opening, least, error))
        return false;
    const Metrics *after = &search->best.plan.after;
    bool helps = node != NO_NODE || opening.after.stranded_size < after->stranded_size ||
                 opening.after.unresized < after->unresized;
    for (int w = 0; w < cluster->workload_count; w++)
        helps &= slot_pending(opening.at[w]) || cluster->gpus[opening.at[w].gpu].node != node;
    return !helps || try_strategies(search, &opening.schedule, node, error);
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

bool roll_search(const Problem *problem, const PlanOptions *options, Work work, Plan *plan,
                 Findings *findings, Error *error)
{
    const Problem ranking = ranking_problem(problem);
    RollSearch search = {survey_new(problem), .work = work, .best = best_new(&ranking, options)};
    search.bound = roll_bound(&search.survey, 0);
    const bool planned =
        try_strategies(&search, NULL, NO_NODE, error) && try_openings(&search, error);
    if (!planned)
        plan_free(&search.best.plan);
    *plan = search.best.plan;
    plan->objective = problem->objective;
    *findings = (Findings){.has_bound = true,
                           .bound = search.bound,
                           .cut_short = search.cut_short || work_is_spent(work),
                           .late = work.meter->late};
    survey_free(&search.survey);
    return planned;
}
