/* Improves on the exact method's plan by solving for one wave, then two, and so on.
 *
 * The kinds of plan that it goes through do not depend on the limits. So, with work enough, a
 * looser limit cannot give a worse plan. */
#include "core/plan/stage.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "core/migrate/order.h"
#include "core/problem/objective.h"
#include "core/problem/timing.h"

/* The kinds of plan, in the order in which they are tried. */
static const WaveKind ATTEMPTS[] = {
    {.waves = 1},
    {.waves = 1, .in_parts = true},
    {.waves = 2},
    {.waves = 2, .in_parts = true},
    {.waves = 2, .staging = true},
    {.waves = 3},
    {.waves = 3, .in_parts = true},
    {.waves = 3, .staging = true},
    {.waves = 4},
    {.waves = 4, .in_parts = true},
    {.waves = 4, .staging = true},
    {.waves = 5},
    {.waves = 6},
    {.waves = 7},
    {.waves = 8},
};

enum { ATTEMPT_COUNT = COUNT_OF(ATTEMPTS) };
_Static_assert((int)ATTEMPT_COUNT <= MAX_WAVE_KINDS, "Search.waves has one for each");

/* The solver's effort for one term of one attempt: about a tenth of a second. It grows in each
 * further round. */
static const double FIRST_EFFORT = 5e6;
enum { EFFORT_GROWTH = 4 };

/* The estimate is shortened on a small cluster, and wherever workloads have their own load times.
 */
enum { SHORTEN_GPUS = 24, SHORTEN_ROUNDS = 12 };

/* An optional search is given up after this many answers that break a rule. Only on a small cluster
 * do rules join the programme for the sake of the ties. */
enum { SMALL_MISSES = 4, LARGE_MISSES = 1 };

typedef struct {
    const Problem *problem;
    BestPlan *best;
    const Score *bound;
    Detail *detail;
    Work work;
    int most_waves;
    bool narrow; /* max_parallel restricts the plan */
    int misses_left;
    WaveProgress *progress; /* by kind */
} WaveSearch;

static bool meets_bound(const WaveSearch *search)
{
    return best_meets(search->best, search->bound);
}

/* Whether an answer that breaks a rule is reason enough to stop. */
static bool is_optional(const WaveSearch *search)
{
    return meets_bound(search) ||
           (!detail_is_small(search->detail) && !limits_restrict(&search->problem->limits));
}

static bool applies(const WaveSearch *search, const WaveKind *kind)
{
    return kind->waves <= search->most_waves && (search->narrow || !kind->in_parts);
}

/* Once the plan meets the bound, only its ties are left to improve. */
static bool may_improve(const WaveSearch *search, const WaveKind *kind)
{
    const int *own = search->best->plan.score.of;
    if (!meets_bound(search))
        return true;
    if (kind->waves < search->bound->of[TERM_WAVES])
        return false;
    const bool fewer_waves =
        kind->waves < own[TERM_WAVES] && search->problem->limits.max_parallel == NO_LIMIT;
    if (kind->staging)
        return own[TERM_DOWNTIME] || own[TERM_STAGING] > !fewer_waves;
    return own[TERM_DOWNTIME] || own[TERM_STAGING] || fewer_waves;
}

/* With each step as early as it can be, and as it was solved: either may be the shorter. Sets
 * `refined` if the steps break a rule that the programme can still take in. */
static bool offer(WaveSearch *search, const Schedule *schedule, bool *refined, Error *error)
{
    const Problem *problem = search->problem;
    bool offered = true;
    for (int keep_waves = false; offered && keep_waves <= true; keep_waves++) {
        Migration migration = order_steps(problem, schedule, keep_waves, search->work);
        const bool late = keep_waves && problem->has_rules && migration.reached &&
                          schedule_waves(&migration.schedule) > schedule_waves(schedule);
        if (migration.reached)
            offered = best_offer(search->best, &migration.schedule, search->work, error);
        else if (keep_waves)
            *refined = migrate_add_detail(&migration, problem->cluster, search->detail);
        for (const Step *step = schedule->steps;
             late && step != END_OF(schedule->steps, schedule->count); step++) {
            if (!step_is_of_node(step) && problem_has_limits(problem->cluster, step->workload))
                *refined |= detail_add(search->detail, problem->cluster,
                                       (Instance){step->workload, step->to});
        }
        migrate_free(&migration);
    }
    return offered;
}

static bool is_realised(const WaveSearch *search, const WaveRequest *request,
                        const WaveAnswer *answer)
{
    const Objective order = objective_with_ties(&request->problem->objective, TERM_WAVES);
    Score promised = answer->score;
    promised.of[TERM_WAVES] =
        request->problem->limits.max_parallel == NO_LIMIT ? request->kind.waves : INT_MAX;
    return !request->problem->has_rules ||
           objective_compare(&order, &search->best->plan.score, &promised) <= 0;
}

static bool solve(WaveSearch *search, WaveRequest request, WaveAnswer *answer, Error *error)
{
    request.bound = *search->bound;
    request.work = search->work;
    for (bool again = true; again;) {
        request.rival = search->best->plan.score;
        const bool only_ties = meets_bound(search);
        const bool detailed = !only_ties || request.problem->cluster->gpu_count <= SMALL_GPUS;
        request.detail = detailed ? detail_to_solve_with(search->detail) : NULL;
        bool refined = false;
        const bool solved = exact_waves(&request, answer, error) &&
                            (!answer->found || offer(search, &answer->schedule, &refined, error));
        schedule_free(&answer->schedule);
        if (!solved)
            return false;
        if (!answer->found || is_realised(search, &request, answer))
            return true;
        /* It has ruled out only what is better than its own answer. */
        answer->progress.complete = false;
        const bool may_retry = detailed && refined && detail_is_small(search->detail);
        search->misses_left -= is_optional(search) && !may_retry;
        again = may_retry && !work_is_spent(search->work);
    }
    return true;
}

/* Once the plan meets the bound, each kind has one try with the first round's effort. Returns in
 * *unfinished whether more work could help. */
static bool try_kinds(WaveSearch *search, double effort, bool *unfinished, Error *error)
{
    for (int i = 0; i < ATTEMPT_COUNT; i++) {
        WaveProgress *progress = &search->progress[i];
        const WaveKind *kind = &ATTEMPTS[i];
        if (!applies(search, kind) || progress->terms_done)
            continue;
        const bool wanted = may_improve(search, kind);
        const bool given_up = wanted && search->misses_left <= 0 && is_optional(search);
        if (wanted && !given_up && work_is_spent(search->work))
            return *unfinished = true;
        WaveAnswer answer = {.progress = {true, true, !given_up}};
        const WaveRequest request = {search->problem, *kind,
                                     .effort = meets_bound(search) ? FIRST_EFFORT : effort};
        if (wanted && !given_up && !solve(search, request, &answer, error))
            return false;
        *progress = answer.progress;
        progress->terms_done &= progress->ties_done || !work_is_spent(search->work);
        *unfinished |=
            !progress->terms_done && (!meets_bound(search) || work_is_spent(search->work));
    }
    return true;
}

/* Whether the attempts have ruled out every better plan of up to this many waves. */
static bool has_ruled_out(const WaveSearch *search, int waves, bool staging, bool ties)
{
    /* Where the waves have lengths, an attempt has only the plans with just its number of them. */
    const bool each = search->narrow || search->problem->limits.window != NO_LIMIT;
    int through = 0;
    for (int i = 0; i < ATTEMPT_COUNT; i++) {
        const WaveKind *kind = &ATTEMPTS[i];
        const WaveProgress *progress = &search->progress[i];
        /* An attempt with as many waves as the plan is skipped, and says nothing of fewer. */
        const bool done = ties ? progress->ties_done && kind->waves <= waves : progress->terms_done;
        if (progress->complete && done && !kind->in_parts &&
            kind->staging == (staging && kind->waves > 1) && (!each || kind->waves == through + 1))
            through = kind->waves;
    }
    return through >= waves;
}

static bool is_worth_shortening(const Problem *problem)
{
    const Cluster *cluster = problem->cluster;
    bool worth = cluster->gpu_count <= SHORTEN_GPUS;
    for (int w = 0; !worth && w < cluster->workload_count; w++)
        worth = problem->movable[w] && cluster->workloads[w].has_load_seconds;
    return worth && problem->limits.max_parallel == NO_LIMIT;
}

/* Asks again and again for an equal plan in a window just short of the plan's own. */
static bool shorten(WaveSearch *search, Error *error)
{
    const Cost *cost = &search->best->plan.cost;
    const WaveKind kind = {cost->waves, cost->staging_moves > 0, false};
    bool tried = false;
    for (int i = 0; i < ATTEMPT_COUNT; i++)
        tried |= applies(search, &ATTEMPTS[i]) && ATTEMPTS[i].waves == kind.waves &&
                 ATTEMPTS[i].staging == kind.staging;
    Problem hurried = *search->problem;
    bool go_on = tried && is_worth_shortening(&hurried);
    for (int round = 0; go_on && round < SHORTEN_ROUNDS && !work_is_spent(search->work); round++) {
        WaveAnswer answer;
        hurried.limits.window = cost->seconds - 1;
        if (hurried.limits.window <= 0)
            break;
        if (!solve(search,
                   (WaveRequest){&hurried, kind, .only_ties = true,
                                 .effort = FIRST_EFFORT / SHORTEN_ROUNDS},
                   &answer, error))
            return false;
        go_on = cost->seconds <= hurried.limits.window;
    }
    return true;
}

/* For one length of wait. If that rules out every better plan, then the terms from `first` to `end`
 * - 1 are proved, provided that those before them are. */
static bool search_waves(Search *outer, const Problem *problem, int first, int end, Work work,
                         Error *error)
{
    const Objective *objective = &problem->objective;
    const int most_waves = problem_most_waves(problem);
    const bool capped = problem->limits.max_parallel != NO_LIMIT;
    if (outer->waves_wait != problem->least_wait)
        memset(outer->waves, 0, sizeof outer->waves);
    outer->waves_wait = problem->least_wait;
    WaveSearch search = {problem,
                         outer->best,
                         &outer->found.bound,
                         &outer->detail,
                         work,
                         most_waves,
                         .narrow = capped && most_waves != INT_MAX,
                         .misses_left = problem->cluster->gpu_count <= SMALL_GPUS ? SMALL_MISSES
                                                                                  : LARGE_MISSES,
                         .progress = outer->waves};
    if (!try_kinds(&search, FIRST_EFFORT * pow(EFFORT_GROWTH, outer->round), &outer->unfinished,
                   error))
        return false;
    const Plan *plan = &outer->best->plan;
    /* A plan that this wait allows says nothing of shorter ones. */
    const bool waits_less = objective->terms[first] == TERM_WAITED &&
                            plan->score.of[TERM_WAITED] <= problem->least_wait;
    if (!waits_less && has_ruled_out(&search, most_waves, true, false) && !meets_bound(&search) &&
        objective_first_difference(objective, &plan->score, &outer->found.bound) >= first) {
        for (int i = first; i < end; i++)
            objective_raise(objective, &outer->found.bound, objective->terms[i],
                            plan->score.of[objective->terms[i]]);
    }
    if (end < objective->count)
        return true;
    outer->found.fewest_waves =
        plan->cost.waves <= 1 || (!capped && has_ruled_out(&search, plan->cost.waves - 1,
                                                           plan->cost.staging_moves > 0, true));
    return outer->unfinished || shorten(&search, error);
}

/* The model takes the wait as given. So this tries the longest for the terms that outrank it, then
 * shorter ones than the plan's, and then the plan's own for the remaining terms. */
bool stage_waves(Search *search, Work work, Error *error)
{
    const Problem *problem = search->problem;
    const Objective *objective = &problem->objective;
    const Plan *plan = &search->best->plan;
    const int index = objective_index(objective, TERM_WAITED);
    if (index == objective->count)
        return search_waves(search, problem, 0, objective->count, work, error);
    const JobEnds ends = job_ends(problem->cluster, 0, problem->limits.wait);
    Problem own = problem_with_wait(problem, ends.count ? ends.seconds[ends.count - 1] : 0);
    bool solved =
        objective_first_difference(objective, &plan->score, &search->found.bound) >= index ||
        search_waves(search, &own, 0, index, work_share(work, 0.5), error);
    for (int shorter = ends.count - 1; solved && shorter >= 0; shorter--) {
        if (ceil(ends.seconds[shorter]) != plan->score.of[TERM_WAITED] ||
            objective_first_difference(objective, &plan->score, &search->found.bound) > index)
            continue;
        own = problem_with_wait(problem, shorter ? ends.seconds[shorter - 1] : 0);
        solved = search_waves(search, &own, index, index + 1, work_share(work, 0.5), error);
    }
    free(ends.seconds);
    own = problem_with_wait(problem, plan->cost.waited_seconds);
    return solved && search_waves(search, &own, index + 1, objective->count, work, error);
}
