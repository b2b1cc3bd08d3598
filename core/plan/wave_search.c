#include "core/plan/wave_search.h"

#include <limits.h>

#include "core/base/clock.h"
#include "core/migrate/order.h"
#include "core/place/exact/exact_waves.h"
#include "core/plan/state_search.h"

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

/* On a tiny cluster, longer plans are left to the search of states. */
enum { TINY_GPUS = 6, TINY_WAVES = 4 };

enum { ATTEMPT_COUNT = COUNT_OF(ATTEMPTS) };

/* Work for one term of one attempt: about a tenth of a second. It grows in each further round. */
static const double FIRST_WORK = 5e6;
enum { WORK_GROWTH = 4 };

/* The estimate is shortened on a small cluster, and wherever workloads have their own load times.
 */
enum { SHORTEN_GPUS = 24, SHORTEN_ROUNDS = 12 };

/* An optional search is given up after this many answers that break a rule. Only on a small cluster
 * do rules join the programme for the sake of the ties. */
enum { SMALL_GPUS = 32, SMALL_MISSES = 4, LARGE_MISSES = 1 };

typedef struct {
    BestPlan *best;
    const Score *bound;
    Detail *detail;
    double deadline;
    int most_waves;
    bool narrow; /* max_parallel restricts the plan */
    int misses_left;
    WaveProgress progress[ATTEMPT_COUNT];
} Search;

static bool meets_bound(const Search *search)
{
    return best_meets(search->best, search->bound);
}

/* Whether an answer that breaks a rule is reason enough to stop. */
static bool is_optional(const Search *search)
{
    return meets_bound(search) ||
           (!detail_is_small(search->detail) && !limits_restrict(&search->best->problem->limits));
}

static bool applies(const Search *search, const WaveKind *kind)
{
    return kind->waves <= search->most_waves && (search->narrow || !kind->in_parts) &&
           (kind->waves <= TINY_WAVES || search->best->problem->cluster->gpu_count > TINY_GPUS);
}

/* Once the plan meets the bound, only its ties are left to improve. */
static bool may_improve(const Search *search, const WaveKind *kind)
{
    const int *own = search->best->plan.score.of;
    if (!meets_bound(search))
        return true;
    if (kind->waves < search->bound->of[TERM_WAVES])
        return false;
    const bool fewer_waves =
        kind->waves < own[TERM_WAVES] && search->best->problem->limits.max_parallel == NO_LIMIT;
    if (kind->staging)
        return own[TERM_DOWNTIME] || own[TERM_STAGING] > !fewer_waves;
    return own[TERM_DOWNTIME] || own[TERM_STAGING] || fewer_waves;
}

/* With each step as early as it can be, and as it was solved: either may be the shorter. Sets
 * `refined` if the steps break a rule that the programme can still take in. */
static bool offer(Search *search, const Schedule *schedule, bool *refined, Error *error)
{
    const Problem *problem = search->best->problem;
    bool offered = true;
    for (int keep_waves = false; offered && keep_waves <= true; keep_waves++) {
        Migration migration = order_steps(problem, schedule, keep_waves, search->deadline);
        const bool late = keep_waves && problem->has_rules && migration.reached &&
                          schedule_waves(&migration.schedule) > schedule_waves(schedule);
        if (migration.reached)
            offered = best_offer(search->best, &migration.schedule, error);
        else if (keep_waves)
            *refined = migrate_add_detail(&migration, problem->cluster, search->detail);
        for (const Step *step = schedule->steps;
             late && step != END_OF(schedule->steps, schedule->count); step++) {
            if (!step_is_of_node(step) && problem_has_limits(problem, step->workload))
                *refined |= detail_add(search->detail, problem->cluster,
                                       (Instance){step->workload, step->to});
        }
        migrate_free(&migration);
    }
    return offered;
}

static bool is_realised(const Search *search, const WaveRequest *request, const WaveAnswer *answer)
{
    const Objective order = objective_with_ties(&request->problem->objective, TERM_WAVES);
    Score promised = answer->score;
    promised.of[TERM_WAVES] =
        request->problem->limits.max_parallel == NO_LIMIT ? request->kind.waves : INT_MAX;
    return !request->problem->has_rules ||
           objective_compare(&order, &search->best->plan.score, &promised) <= 0;
}

static bool solve(Search *search, WaveRequest request, WaveAnswer *answer, Error *error)
{
    request.bound = *search->bound;
    request.deadline = search->deadline;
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
        again = may_retry && !clock_passed(search->deadline);
    }
    return true;
}

/* Later rounds are only for the terms. Sets `unfinished` if another round could improve them. */
static bool run_round(Search *search, double work, bool *unfinished, Error *error)
{
    const bool first = work == FIRST_WORK;
    *unfinished = false;
    for (int i = 0; i < ATTEMPT_COUNT && !clock_passed(search->deadline); i++) {
        WaveProgress *progress = &search->progress[i];
        const WaveKind *kind = &ATTEMPTS[i];
        if (!applies(search, &ATTEMPTS[i]) || progress->terms_done ||
            (!first && meets_bound(search)))
            continue;
        const bool wanted = may_improve(search, kind);
        const bool given_up = wanted && search->misses_left <= 0 && is_optional(search);
        WaveAnswer answer = {.progress = {true, true, !given_up}};
        if (wanted && !given_up &&
            !solve(search, (WaveRequest){search->best->problem, *kind, .work = work}, &answer,
                   error))
            return false;
        *progress = answer.progress;
        *unfinished |= !progress->terms_done;
    }
    return true;
}

/* Whether the attempts have ruled out every better plan of up to this many waves. */
static bool has_ruled_out(const Search *search, int waves, bool staging, bool ties)
{
    /* Where the waves have lengths, an attempt has only the plans with just its number of them. */
    const bool each = search->narrow || search->best->problem->limits.window != NO_LIMIT;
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
static bool shorten(Search *search, Error *error)
{
    const Cost *cost = &search->best->plan.cost;
    const WaveKind kind = {cost->waves, cost->staging_moves > 0, false};
    bool tried = false;
    for (int i = 0; i < ATTEMPT_COUNT; i++)
        tried |= applies(search, &ATTEMPTS[i]) && ATTEMPTS[i].waves == kind.waves &&
                 ATTEMPTS[i].staging == kind.staging;
    Problem hurried = *search->best->problem;
    bool go_on = tried && is_worth_shortening(&hurried);
    for (int round = 0; go_on && round < SHORTEN_ROUNDS && !clock_passed(search->deadline);
         round++) {
        WaveAnswer answer;
        hurried.limits.window = cost->seconds - 1;
        if (hurried.limits.window <= 0)
            break;
        if (!solve(search,
                   (WaveRequest){&hurried, kind, .only_ties = true,
                                 .work = FIRST_WORK / SHORTEN_ROUNDS},
                   &answer, error))
            return false;
        go_on = cost->seconds <= hurried.limits.window;
    }
    return true;
}

bool wave_search(BestPlan *best, const Score *bound, Detail *detail, double deadline,
                 WaveProof *proof, Error *error)
{
    const int most_waves = problem_most_waves(best->problem);
    const bool capped = best->problem->limits.max_parallel != NO_LIMIT;
    Search search = {best,     bound,      detail,
                     deadline, most_waves, .narrow = capped && most_waves != INT_MAX};
    search.misses_left =
        best->problem->cluster->gpu_count <= SMALL_GPUS ? SMALL_MISSES : LARGE_MISSES;
    bool unfinished = true;
    for (double work = FIRST_WORK; unfinished && !clock_passed(deadline); work *= WORK_GROWTH) {
        if (!run_round(&search, work, &unfinished, error))
            return false;
        if (work == FIRST_WORK && !best->problem->has_rules &&
            !has_ruled_out(&search, most_waves, true, false) &&
            !state_search(best, bound, deadline, error))
            return false;
    }
    const Cost *cost = &best->plan.cost;
    proof->terms = has_ruled_out(&search, most_waves, true, false);
    proof->waves = cost->waves <= 1 || (!capped && has_ruled_out(&search, cost->waves - 1,
                                                                 cost->staging_moves > 0, true));
    return shorten(&search, error);
}
