/* Plans the goal roll: tries strategies and keeps the best plan. */

#include <limits.h>
#include <math.h>
#include <stdlib.h>

#include "core/base/rng.h"
#include "core/base/sort.h"
#include "core/model/area.h"
#include "core/plan/best_plan.h"
#include "core/plan/roll/attempt.h"
#include "core/plan/roll/survey.h"
#include "core/plan/search.h"
#include "core/problem/objective.h"

/* A score that no roll beats, in the order of its objective. */

typedef enum { BY_LOAD, BY_LOAD_COUNT, BY_WAIT, BY_WAITS, BY_LASTING, BY_CAPACITY } Figure;

/* One figure of the possible nodes, rising, from index 1. With `summed`, entry n is the sum of the
 * n smallest. The caller frees it. */
static int *sorted_figures(const Survey *survey, Figure figure, bool summed)
{
    int *values = alloc_array((size_t)survey->possible + 1, sizeof *values);
    for (int n = 0, count = 0; n < survey->problem->cluster->node_count; n++) {
        const NodeSurvey *node = &survey->nodes[n];
        const int own[] = {[BY_LOAD] = node->load,
                           [BY_LOAD_COUNT] = node->load_count,
                           [BY_WAIT] = (int)ceil(node->wait),
                           [BY_WAITS] = node->waits,
                           [BY_LASTING] = node->lasting.memory,
                           [BY_CAPACITY] = node->capacity.memory};
        if (node->possible)
            values[++count] = own[figure];
    }
    sort_ints(values + 1, survey->possible);
    for (int i = 1; summed && i <= survey->possible; i++)
        values[i] += values[i - 1];
    return values;
}

/* The least that any `count` of the possible nodes have together or, for the wait, at most. */
static int least_of(const Survey *survey, Figure figure, int count)
{
    AUTO_FREE int *values = sorted_figures(survey, figure, figure != BY_WAIT);
    return values[count];
}

static int most_maintained(const Survey *survey)
{
    const Limits *limits = &survey->problem->limits;
    AUTO_FREE int *moves = sorted_figures(survey, BY_LOAD_COUNT, true);
    int most = survey->possible;
    while (limits->max_moves != NO_LIMIT && moves[most] > limits->max_moves)
        most--;
    if (most && limits->max_waves != NO_LIMIT) {
        /* Unless a node is empty, the first wave cannot be a round. */
        const int rounds = limits->max_waves - (moves[1] > 0);
        most = (int)fmin(most, (double)rounds * survey->most_down);
    }
    return most;
}

/* During a round, what keeps running is on nodes that are done, on nodes that stay up, or on nodes
 * still to be done, which it has to leave again. This counts the last of these in the first round
 * and in the second, for the best number of nodes in the first. */
static int moved_twice(const Survey *survey, int rounds)
{
    const int count = survey->possible;
    const int width = survey->most_down;
    int room_outside = 0;
    for (int n = 0; n < survey->problem->cluster->node_count; n++) {
        const NodeSurvey *node = &survey->nodes[n];
        room_outside += node->possible ? 0 : node->capacity.memory - node->lasting.memory;
    }
    AUTO_FREE int *lasting = sorted_figures(survey, BY_LASTING, true);
    AUTO_FREE int *capacity = sorted_figures(survey, BY_CAPACITY, true);
    const int in_two = rounds < 2 ? 0 : count - (rounds - 2) * width;
    int least = INT_MAX;
    for (int first = count - (rounds - 1) * width; first <= min_int(width, count); first++) {
        const int most_room = capacity[count] - capacity[count - first];
        least = min_int(least, max_int(lasting[first], lasting[in_two] - most_room));
    }
    return max_int(0, least - room_outside);
}

/* Drains and resizes. Those on the possible nodes cost nothing beyond emptying the node. */
static void count_drains(const Survey *survey, Score *bound)
{
    const Cluster *cluster = survey->problem->cluster;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Exits *exits = &survey->exits[w];
        if (!exits->must_leave || exits->remove)
            continue;
        const Slot at = cluster->at[w];
        const int size = cluster_profile_at(cluster, w, at)->memory;
        const bool extra = !survey->nodes[cluster->gpus[at.gpu].node].possible;
        if (!exits_any(exits)) {
            bound->of[TERM_STRANDED] += cluster->gpus[at.gpu].drained ? size : 0;
            bound->of[TERM_UNRESIZED] += at.mark == MARK_OLD_SIZE;
        } else if (!exits->wait) {
            bound->of[TERM_MOVED_TOTAL] += extra ? size : 0;
        } else if (!exits->stop) {
            bound->of[TERM_WAITED] = max_int(bound->of[TERM_WAITED], (int)ceil(exits->ends));
            bound->of[TERM_WAITS] += extra;
        }
    }
}

/* Each term holds for the plans that meet the bound in all the terms before it.
 * `least_stranded` is what is known of the first term from elsewhere. */
static Score roll_bound(const Survey *survey, int least_stranded)
{
    Score bound = {0};
    count_drains(survey, &bound);
    /* It is then not known which of the drains and resizes are done. */
    if (least_stranded > bound.of[TERM_STRANDED])
        bound = (Score){
            {[TERM_STRANDED] = least_stranded, [TERM_UNRESIZED] = bound.of[TERM_UNRESIZED]}};
    const int count = most_maintained(survey);
    const int rounds = (count + survey->most_down - 1) / survey->most_down;
    bound.of[TERM_LEFT_OUT] = problem_nodes_to_maintain(survey->problem) - count;
    bound.of[TERM_WAITED] = max_int(bound.of[TERM_WAITED], least_of(survey, BY_WAIT, count));
    bound.of[TERM_ROUNDS] = rounds;
    bound.of[TERM_MOVED_TOTAL] += least_of(survey, BY_LOAD, count);
    if (count && count == survey->possible)
        bound.of[TERM_MOVED_TOTAL] += moved_twice(survey, rounds);
    bound.of[TERM_WAITS] += least_of(survey, BY_WAITS, count);
    return bound;
}

/* The strategies that a roll tries: a few fixed ones, and then small changes to the best. */

enum { FIXED_STRATEGIES = 6 };

typedef enum {
    LIGHTEST_FIRST,
    EMPTIEST_FIRST, /* for its size: a node gives back its capacity when it is done */
    FEWEST_FIRST,   /* workloads, for --max-moves */
} Sorting;

typedef struct {
    int node;
    double keys[2];
} Ranked;

static int compare_ranked(const void *left, const void *right)
{
    const Ranked *a = left;
    const Ranked *b = right;
    for (int i = 0; i < COUNT_OF(a->keys); i++) {
        if (a->keys[i] != b->keys[i])
            return a->keys[i] < b->keys[i] ? -1 : 1;
    }
    return a->node - b->node;
}

/* Nodes whose jobs end first come first. The caller frees the order. */
static int *sort_nodes(const Survey *survey, Sorting sorting)
{
    const int count = survey->problem->cluster->node_count;
    AUTO_FREE Ranked *ranked = alloc_array(count, sizeof *ranked);
    for (int n = 0; n < count; n++) {
        const NodeSurvey *node = &survey->nodes[n];
        const double keys[] = {[LIGHTEST_FIRST] = node->load,
                               [EMPTIEST_FIRST] = (node->load + 1.0) / (node->capacity.memory + 1),
                               [FEWEST_FIRST] = node->load_count};
        ranked[n] = (Ranked){n, {node->possible ? node->wait : INFINITY, keys[sorting]}};
    }
    qsort(ranked, (size_t)count, sizeof *ranked, compare_ranked);
    int *order = alloc_array(count, sizeof *order);
    for (int n = 0; n < count; n++)
        order[n] = ranked[n].node;
    return order;
}

/* `bound` is from roll_bound. The caller frees the order, as for strategy_vary. */
static Strategy strategy_fixed(const Survey *survey, const Score *bound, int index)
{
    static const struct {
        Sorting sorting;
        int first_quarters; /* of the most nodes that may be down */
        bool full_rounds;
        bool apart;
        bool drains_first;
    } table[FIXED_STRATEGIES] = {
        {LIGHTEST_FIRST, 0, false, true, false}, {EMPTIEST_FIRST, 0, false, false, true},
        {LIGHTEST_FIRST, 4, true, false, true},  {EMPTIEST_FIRST, 2, false, true, false},
        {LIGHTEST_FIRST, 3, false, false, true}, {FEWEST_FIRST, 4, true, false, false},
    };
    return (Strategy){NULL,
                      sort_nodes(survey, table[index].sorting),
                      table[index].full_rounds ? 1 : bound->of[TERM_ROUNDS],
                      survey->most_down,
                      max_int(1, survey->most_down * table[index].first_quarters / 4),
                      table[index].drains_first,
                      table[index].full_rounds,
                      {table[index].apart ? 4 : 16, table[index].apart,
                       .horizon = bound->of[TERM_WAITED], .stops_largest = index % 2 == 0}};
}

/* The first rounds decide most of what moves twice, so one of the two is often from there. */
static void swap_nodes(const Survey *survey, Strategy *strategy, Rng *rng)
{
    int *order = strategy->order;
    const int early = min_int(survey->possible, 2 * strategy->width);
    const int a = rng_below(rng, rng_below(rng, 4) ? early : survey->possible);
    int low = a;
    int high = a;
    const double wait = survey->nodes[order[a]].wait;
    while (low > 0 && survey->nodes[order[low - 1]].wait == wait)
        low--;
    while (high + 1 < survey->possible && survey->nodes[order[high + 1]].wait == wait)
        high++;
    const int b = low + rng_below(rng, min_int(high - low + 1, max_int(16, 4 * strategy->width)));
    const int node = order[a];
    order[a] = order[b];
    order[b] = node;
}

/* Aims at the rounds in hand, or at one fewer, with rounds of any width that can give them. */
static void vary_rounds(const Survey *survey, const Score *bound, const Score *score,
                        Strategy *strategy, Rng *rng)
{
    const int rounds = score->of[TERM_ROUNDS] - rng_below(rng, 2);
    strategy->rounds = max_int(1, max_int(bound->of[TERM_ROUNDS], rounds));
    const int least = min_int(survey->most_down, (survey->possible - 1) / strategy->rounds + 1);
    strategy->width = least + rng_below(rng, survey->most_down - least + 1);
    strategy->first_width = 1 + rng_below(rng, strategy->width);
}

/* Waits and stops that the first tactics avoid may save rounds, or a longer wait. */
static void vary_means(const Survey *survey, const Score *bound, const Score *score,
                       RollTactics *tactics, Rng *rng)
{
    const Limits *limits = &survey->problem->limits;
    const int shortest = bound->of[TERM_WAITED];
    tactics->stops_for_room = limits->allow_downtime && rng_below(rng, 2);
    tactics->stops_largest = rng_below(rng, 2);
    tactics->waits_for_room = rng_below(rng, 2);
    tactics->horizon = shortest + rng_below(rng, max_int(0, score->of[TERM_WAITED] - shortest) + 1);
}

/* `score` is that of the plan that `strategy` gave. */
static Strategy strategy_vary(const Survey *survey, const Strategy *strategy, const Score *bound,
                              const Score *score, Rng *rng)
{
    Strategy varied = *strategy;
    varied.order = alloc_copy(strategy->order, survey->problem->cluster->node_count, sizeof(int));
    for (int swaps = rng_below(rng, 3); survey->possible && swaps > 0; swaps--)
        swap_nodes(survey, &varied, rng);
    if (survey->possible && !rng_below(rng, 3))
        vary_rounds(survey, bound, score, &varied, rng);
    if (!rng_below(rng, 3))
        vary_means(survey, bound, score, &varied.tactics, rng);
    if (!rng_below(rng, 2)) {
        varied.tactics.choices = 1 << rng_below(rng, 6);
        varied.tactics.apart = rng_below(rng, 2);
        varied.drains_first = rng_below(rng, 2);
        varied.passes_over = rng_below(rng, 2);
    }
    return varied;
}

/* Has it begin with these steps, which it borrows, and take first the possible node that they
 * empty, unless that is NO_NODE. */
static void strategy_open(Strategy *strategy, const Schedule *opening, int node)
{
    strategy->opening = opening;
    strategy->drains_first &= node == NO_NODE;
    for (int i = 0, carried = node; node != NO_NODE; i++) {
        const int next = strategy->order[i];
        strategy->order[i] = carried;
        if (next == node)
            return;
        carried = next;
    }
}

/* Of one search among the strategies. */
enum { MOST_ATTEMPTS = 400, BASE_WORK = 40000000, WORK_PER_WORKLOAD = 40000, FIXED_FACTOR = 20 };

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

static bool offer(RollSearch *search, const Strategy *strategy, Error *error)
{
    BestPlan *best = &search->best;
    const Work work =
        best->plan.at ? search->work : work_with_floor(search->work, FIRST_ATTEMPT_WORK);
    AUTO(schedule_free) Schedule schedule = roll_attempt(&search->survey, strategy, work);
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
    const double most =
        BASE_WORK + (double)WORK_PER_WORKLOAD * survey->problem->cluster->workload_count;
    const Work for_fixed = work_of(search->work, FIXED_FACTOR * most);
    const Work for_changes = work_of(search->work, most);
    Rng rng = {1};
    Strategy kept = {0};
    bool legal = true;
    for (int i = 0; legal && i < MOST_ATTEMPTS && !is_over(search); i++) {
        if (i < FIXED_STRATEGIES ? work_left(for_fixed) <= 0
                                 : !kept.order || work_left(for_changes) <= 0)
            break;
        Strategy strategy = i < FIXED_STRATEGIES
                                ? strategy_fixed(survey, &search->bound, i)
                                : strategy_vary(survey, &kept, &search->bound, score, &rng);
        if (i < FIXED_STRATEGIES)
            strategy_open(&strategy, opening, node);
        const bool first = !search->best.plan.at;
        const Score before = *score;
        legal = offer(search, &strategy, error);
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
    AUTO_CLUSTER Cluster *cluster = cluster_copy(problem->cluster);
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
    return planned;
}

static bool try_opening(RollSearch *search, int node, int *least, Error *error)
{
    const Cluster *cluster = search->survey.problem->cluster;
    AUTO(plan_free) Plan opening = {0};
    if (!plan_opening(search, node, &opening, least, error))
        return false;
    bool helps = node != NO_NODE || opening.schedule.count;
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
    if ((plan->before.stranded_size || plan->before.unresized) && !is_over(search) &&
        !try_opening(search, NO_NODE, &least_stranded, error))
        return false;
    search->bound = roll_bound(survey, least_stranded);

    AUTO_FREE int *order = strategy_fixed(survey, &search->bound, 0).order;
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
