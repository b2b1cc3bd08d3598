#include "core/plan/best_plan.h"

#include <limits.h>
#include <stdlib.h>

#include "core/problem/replay.h"

typedef struct {
    Step step;
    int index;
    bool awaited; /* by a later step, or by the users of a stopped workload */
    double seconds;
} Queued;

static int compare_queued(const void *left, const void *right)
{
    const Queued *a = left;
    const Queued *b = right;
    if (a->step.wave != b->step.wave)
        return a->step.wave - b->step.wave;
    if (a->awaited != b->awaited)
        return b->awaited - a->awaited;
    if (a->seconds != b->seconds)
        return a->seconds > b->seconds ? -1 : 1;
    return a->index - b->index;
}

/* Steps that others wait for go first, and slow ones go together, since the slowest of a wave sets
 * its length. */
static void cap_waves(const Cluster *cluster, const PlanOptions *options, Schedule *schedule)
{
    Queued *queue = alloc_array(schedule->count, sizeof *queue);
    for (int s = 0; s < schedule->count; s++) {
        const Step *step = &schedule->steps[s];
        queue[s] = (Queued){*step, s, step->action == ACTION_START,
                            timing_step(&options->limits.timing, cluster, step)};
        if (step->waits_for != NO_STEP)
            queue[step->waits_for].awaited = true;
    }
    qsort(queue, (size_t)schedule->count, sizeof *queue, compare_queued);
    for (int s = 0; s < schedule->count; s++)
        schedule->steps[s] = queue[s].step;
    free(queue);
    schedule_pack(schedule, cluster, options->limits.max_parallel);
}

bool candidate_from(const Cluster *cluster, const PlanOptions *options, Schedule *schedule,
                    Plan *plan, Error *error)
{
    if (options->limits.max_parallel > 0)
        cap_waves(cluster, options, schedule);
    *plan = (Plan){.options = *options, .schedule = *schedule};
    *schedule = (Schedule){0};
    plan->at = replay_all(cluster, &plan->schedule, error);
    if (!plan->at) {
        plan_free(plan);
        return false;
    }
    plan->before = metrics_measure(cluster, cluster->at);
    plan->after = metrics_measure(cluster, plan->at);
    plan->cost = metrics_cost(cluster, plan->at);
    plan->cost.waves = schedule_waves(&plan->schedule);
    plan->cost.staging_moves = -plan->cost.moves;
    for (int s = 0; s < plan->schedule.count; s++) {
        const StepAction action = plan->schedule.steps[s].action;
        plan->cost.staging_moves += action == ACTION_MOVE || action == ACTION_STOP;
        plan->cost.downtime += action == ACTION_STOP;
    }
    plan->cost.seconds = timing_total(&options->limits.timing, cluster, &plan->schedule);
    return true;
}

MigrateRequest candidate_request(const Cluster *cluster, const PlanOptions *options, const Slot *at,
                                 double deadline)
{
    MigrateRequest request = {
        .cluster = cluster,
        .at = at,
        .interchangeable = method_info(options->method)->exact,
        .allow_downtime = options->limits.allow_downtime,
        .max_bystanders = goal_info(options->goal)->moves_freely ? INT_MAX : 0,
        .max_waves = options->limits.max_waves == NO_LIMIT ? INT_MAX : options->limits.max_waves,
        .deadline = deadline};
    if (options->limits.max_moves != NO_LIMIT)
        request.max_bystanders = min_int(
            request.max_bystanders, options->limits.max_moves - metrics_cost(cluster, at).moves);
    return request;
}

Score candidate_score(const Plan *plan)
{
    Score score = goal_score(&plan->after, &plan->cost);
    score.of[TERM_GPUS] = max_int(score.of[TERM_GPUS], plan->options.limits.target_gpus);
    return score;
}

/* Those that step aside and come back count too. */
static int workloads_that_move(const Schedule *schedule)
{
    KeyMap moved = {0};
    for (int s = 0; s < schedule->count; s++) {
        const Step *step = &schedule->steps[s];
        if (!slot_pending(step->from))
            keymap_intern(&moved, &step->workload, sizeof step->workload, 0);
    }
    const int count = (int)moved.count;
    keymap_free(&moved);
    return count;
}

bool candidate_allowed(const Plan *plan, const PlanOptions *options)
{
    Cost cost = plan->cost;
    cost.moves = workloads_that_move(&plan->schedule);
    return limits_first_breach(&options->limits, &cost) == LIMIT_COUNT;
}

static bool is_better(const Plan *a, const Plan *b)
{
    const Score a_score = candidate_score(a);
    const Score b_score = candidate_score(b);
    const int differences[] = {
        goal_compare(a->options.goal, &a_score, &b_score), a->cost.downtime - b->cost.downtime,
        a->cost.sequential_migrations - b->cost.sequential_migrations,
        a->cost.waves - b->cost.waves, a->cost.staging_moves - b->cost.staging_moves};
    for (int i = 0; i < COUNT_OF(differences); i++) {
        if (differences[i])
            return differences[i] < 0;
    }
    return false;
}

void candidate_keep_better(Plan *best, Plan *other)
{
    if (!best->at || is_better(other, best)) {
        plan_free(best);
        *best = *other;
        *other = (Plan){0};
    } else {
        plan_free(other);
    }
}
