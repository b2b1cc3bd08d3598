#include "core/plan/search.h"

#include <math.h>

#include "core/plan/stage.h"
#include "core/problem/counting.h"
#include "core/problem/objective.h"

/* The work for the first round, of which each stage has its share, and its growth in each further
 * one. */
static const double FIRST_ROUND_WORK = 400e6;
enum { ROUND_GROWTH = 3 };
/* A stage that starts afresh gets no further with less than this multiple of what it last had. */
static const double RETRY_GROWTH = 1.5;
static const double FAVOURED_SHARE = 0.8; /* of all that is left */
/* A search ends once it has used this share of its work without a better plan or bound. */
static const double PATIENCE = 0.5;

static bool search_run(BestPlan *best, bool moves_least, Work work, Findings *findings,
                       Error *error);

static bool is_exact(const Search *search)
{
    return method_info(search->best->plan.options.method)->exact;
}

static bool is_open(const Search *search)
{
    return is_exact(search) && !search_meets_bound(search);
}

static bool starts_with_rules(const Search *search)
{
    return !search->round && is_exact(search) && !search->best->plan.at && search->mixed;
}

/* Under one family of rules, the first round nearly always does without. That downtime would reach
 * the bound is worth more to a user than a proof that nothing else does. */
static bool may_freeze(const Search *search)
{
    return is_open(search) && !search->frozen && search->problem->has_rules &&
           (search->round || search->mixed) && !search->found.downtime_gains;
}

static bool lacks_placement(const Search *search)
{
    return !search_is_solved(search) && !search_meets_bound(search);
}

static bool lacks_plan(const Search *search)
{
    return !search->round && (!search->best->plan.at || is_open(search));
}

static bool is_stuck(const Search *search)
{
    return !is_exact(search) && !search->best->plan.at;
}

static bool is_still_stuck(const Search *search)
{
    return is_open(search) && search->problem->has_rules && !search->moves_least;
}

static bool has_steps_to_repair(const Search *search)
{
    return is_open(search) && search->to_repair.count;
}

static bool has_rules_to_add(const Search *search)
{
    return is_open(search) && search->problem->has_rules && search_is_solved(search) &&
           detail_is_small(&search->detail);
}

static bool has_parts(const Search *search)
{
    return is_open(search) && !search->moves_least && (search->round || search_is_hard(search)) &&
           (search->problem->cluster->gpu_count > SMALL_GPUS || search->detail.resource_count);
}

static bool may_improve(const Search *search)
{
    const Cost *cost = &search->best->plan.cost;
    return is_open(search) || (is_exact(search) && search->mixed && !search->moves_least &&
                               (cost->staging_moves || cost->downtime));
}

static bool may_move_less(const Search *search)
{
    return is_open(search) && !search->moves_least &&
           goal_info(search->problem->goal)->moves_freely;
}

/* With waves and without the rules that bind, the model's answers are seldom of use. */
static bool suits_waves(const Search *search)
{
    return is_exact(search) &&
           (!is_open(search) ? !search->moves_least
                             : (search_is_solved(search) && detail_is_small(&search->detail)));
}

static bool may_tighten(const Search *search)
{
    return is_open(search) && search_is_solved(search) && !search->problem->has_rules;
}

static bool stage_count(Search *search, Work work, Error *error)
{
    (void)work;
    (void)error;
    const Score bound = counting_bound(search->problem, &search->found.bound);
    search_raise_bound(search, &bound);
    /* The model pools nodes, and so would free more of them than their resources allow. */
    Problem *problem = search->problem;
    const int index = objective_index(&problem->objective, TERM_NODE_COST);
    const Score *own = &search->best->plan.score;
    const int cost = index < problem->objective.count && !own->of[TERM_PENDING] &&
                             objective_first_difference(&problem->objective, own, &bound) >= index
                         ? counting_least_node_cost(problem)
                         : 0;
    if (cost > bound.of[TERM_NODE_COST]) {
        objective_raise(&problem->objective, &search->found.bound, TERM_NODE_COST, cost);
        problem->limits.target_cost = cost * problem->objective.cost_unit;
        search->solved = false;
    }
    return true;
}

static bool stage_stay(Search *search, Work work, Error *error)
{
    return best_offer_nothing(search->best, work, error);
}

/* The whole table again, for the smaller problem of moving only what has to move. That ends at its
 * first bound if the plan in hand is better already. */
static bool stage_move_less(Search *search, Work work, Error *error)
{
    bool any = false;
    for (int w = 0; w < search->problem->cluster->workload_count; w++)
        any |= search->problem->movable[w] &&
               goal_may_touch(GOAL_INITIAL, search->problem->cluster, w);
    Findings findings = {0};
    const bool solved = !any || search_run(search->best, true, work, &findings, error);
    search->unfinished = findings.cut_short;
    return solved;
}

/* In each round, every stage that applies runs with its share of the round's work. One that has not
 * used its share up runs again only if the plan or the bound has changed since. */
/* clang-format off */
static const struct {
    Stage name;
    bool (*applies)(const Search *search);
    double share;
    StageFunction *run;
} STAGES[] = {
    {STAGE_BUILD,         starts_with_rules,   0.25, stage_build},
    {STAGE_FREEZE,        may_freeze,          0.2,  stage_freeze},
    {STAGE_PLACE,         lacks_placement,     0.6,  stage_place},
    {STAGE_HOLD,          is_stuck,            1,    stage_hold},
    {STAGE_STAY,          lacks_plan,          0,    stage_stay},
    {STAGE_COUNTING,      is_open,             0,    stage_count},
    {STAGE_REPAIR,        has_steps_to_repair, 0.25, stage_repair},
    {STAGE_REFINE,        has_rules_to_add,    0.4,  stage_refine},
    {STAGE_REPAIR,        has_steps_to_repair, 0.25, stage_repair},
    {STAGE_HOLD,          is_still_stuck,      0.25, stage_hold},
    {STAGE_REPAIR,        has_steps_to_repair, 0.25, stage_repair},
    {STAGE_WAVES,         suits_waves,         0.5,  stage_waves},
    {STAGE_TIGHTEN,       may_tighten,         0.3,  stage_tighten},
    {STAGE_IMPROVE,       may_improve,         0.5,  stage_improve},
    {STAGE_NEIGHBOURHOOD, has_parts,           0.2,  stage_neighbourhoods},
    {STAGE_LEAST,         may_move_less,       0.3,  stage_move_less},
};
/* clang-format on */

enum { STAGE_ROWS = COUNT_OF(STAGES) };

/* How the rounds are going. */
typedef struct {
    Score score; /* of the best plan, and the bound, when either last changed */
    Score bound;
    bool solved;       /* the search's, which a change of the problem takes back */
    double changed_at; /* in work done */
    int changes;
    double cut_at[STAGE_ROWS];   /* the work with which each was last cut short, or 0 */
    int finished_at[STAGE_ROWS]; /* `changes` when each last ran to its end, or 0 */
} Progress;

static void note_progress(const Search *search, Work work, Progress *progress)
{
    const Objective *objective = &search->problem->objective;
    const bool unsolved = progress->solved && !search->solved;
    progress->solved = search->solved;
    if (unsolved || objective_compare(objective, &search->best->plan.score, &progress->score) ||
        objective_compare(objective, &search->found.bound, &progress->bound)) {
        progress->score = search->best->plan.score;
        progress->bound = search->found.bound;
        progress->changed_at = work.meter->done;
        progress->changes++;
    }
}

/* Sets `cut_short` if some stage could use another. */
static bool run_round(Search *search, Work work, double size, Progress *progress, Error *error)
{
    search->found.cut_short = false;
    for (int row = 0; row < STAGE_ROWS; row++) {
        const Stage name = STAGES[row].name;
        if (progress->finished_at[row] == progress->changes || !STAGES[row].applies(search))
            continue;
        /* Under one family of rules the model nearly always wins, so a second try may take long.
         * So may a third with resources, where little else finds the last few moves.
         * The paper's methods have all the time there is. */
        const bool is_favoured =
            name == STAGE_PLACE &&
            (!search->mixed || (search->detail.resource_count && search->round > 1)) &&
            progress->cut_at[row] > 0;
        const double allowed = !is_exact(search) ? INFINITY
                               : is_favoured     ? FAVOURED_SHARE * work_left(work)
                                                 : STAGES[row].share * fmin(size, work_left(work));
        const Work share = work_of(work, allowed);
        const bool resumes = name == STAGE_IMPROVE || name == STAGE_NEIGHBOURHOOD;
        if (!resumes && allowed < RETRY_GROWTH * progress->cut_at[row]) {
            search->found.cut_short = true;
            continue;
        }
        search->unfinished = false;
        search->best->stage = name;
        if (!STAGES[row].run(search, share, error))
            return false;
        note_progress(search, work, progress);
        progress->finished_at[row] = search->unfinished ? 0 : progress->changes;
        progress->cut_at[row] = search->unfinished ? allowed : 0;
        search->found.cut_short |= search->unfinished;
    }
    return true;
}

static bool search_run(BestPlan *best, bool moves_least, Work work, Findings *findings,
                       Error *error)
{
    AUTO(problem_free) Problem problem = problem_copy(best->problem);
    for (int w = 0; moves_least && w < problem.cluster->workload_count; w++)
        problem.movable[w] &= goal_may_touch(GOAL_INITIAL, problem.cluster, w);
    Search search = {&problem,
                     moves_least,
                     problem_families_of_rules(&problem) > 1,
                     .best = best,
                     .found.too_many_priorities = problem.too_many_priorities,
                     .detail = detail_new(problem.cluster)};
    Progress progress = {.changed_at = work.meter->done, .changes = 1};
    const double patience = PATIENCE * work_left(work);
    bool solved = true;
    for (double size = FIRST_ROUND_WORK; solved; size *= ROUND_GROWTH, search.round++) {
        const int changes = progress.changes;
        const double most =
            fmin(work_left(work),
                 search.round ? progress.changed_at + patience - work.meter->done : INFINITY);
        solved = run_round(&search, work, fmax(0, fmin(size, most)), &progress, error);
        search.found.downtime_gains =
            solved && is_open(&search) && !moves_least && place_gains_by_downtime(&search, work);
        const bool gained = is_open(&search) && progress.changes > changes;
        const bool used_up = work_is_spent(work) || work_left(work) < patience / 16;
        search.found.cut_short |= gained && used_up;
        if (!is_exact(&search) || used_up || !(gained || (search.found.cut_short && size < most)))
            break;
    }
    *findings = search.found;
    findings->late = work.meter->late;
    free(search.ideal);
    detail_free(&search.detail);
    migrate_free(&search.attempt);
    schedule_free(&search.to_repair);
    return solved;
}

bool search_plan(const Problem *problem, const PlanOptions *options, Work work, Plan *plan,
                 Findings *findings, Error *error)
{
    BestPlan best = best_new(problem, options);
    const bool solved = search_run(&best, false, work, findings, error);
    if (!solved)
        plan_free(&best.plan);
    *plan = best.plan;
    return solved;
}
