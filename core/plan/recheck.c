#include "core/plan/recheck.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/plan/roll/windows.h"
#include "core/problem/replay.h"

/* "wave 2 cannot move chat: ", as the replay words it. */
static void add_refused_step(const Cluster *cluster, const Step *step, Text *out)
{
    text_addf(out, "wave %d cannot %s %s: ", step->wave, schedule_action_name(step->action),
              step_is_of_node(step) ? cluster->nodes[step->node].name
                                    : cluster->workloads[step->workload].name);
}

/* Finds the step that the replay's message is about, and drops what the message has before it. */
static int find_refused_step(const Cluster *cluster, const Schedule *schedule, Error *error)
{
    AUTO(text_free) Text words = {0};
    int refused = NO_STEP;
    for (int s = 0; refused == NO_STEP && s < schedule->count; s++) {
        text_truncate(&words, 0);
        add_refused_step(cluster, &schedule->steps[s], &words);
        const char *found = strstr(error->message, text_string(&words));
        if (found) {
            error_set(error, ERROR_INPUT, "%s", found);
            refused = s;
        }
    }
    error->kind = ERROR_INPUT;
    return refused;
}

/* What the problem has against a step that the hardware allows, or NULL. `due` is by node. */
static const char *problem_fault(const Problem *problem, const Step *step, bool *due)
{
    if (step->action == ACTION_MAINTAIN) {
        const bool was_due = due[step->node];
        due[step->node] = false;
        return was_due ? NULL : "only roll maintains a node, once, and only those under 'maintain'";
    }
    if (step->action == ACTION_REPARTITION || step->action == ACTION_REMOVE)
        return NULL;
    if (step->action == ACTION_WAIT)
        return problem_may_end(problem, step->workload) ? NULL : "it ends after the limit 'wait'";
    return problem->movable[step->workload] ? NULL : "the goal or the limits keep it where it is";
}

static bool check_steps(const Problem *problem, const Schedule *schedule, int *refused,
                        Error *error)
{
    const Cluster *cluster = problem->cluster;
    const bool all = problem_nodes_to_maintain(problem) == cluster->node_count;
    AUTO_FREE bool *due = alloc_array(cluster->node_count, sizeof *due);
    for (int n = 0; problem->goal == GOAL_ROLL && n < cluster->node_count; n++)
        due[n] = all || cluster->nodes[n].maintain;
    for (int s = 0; *refused == NO_STEP && s < schedule->count; s++) {
        const char *fault = problem_fault(problem, &schedule->steps[s], due);
        if (!fault)
            continue;
        AUTO(text_free) Text words = {0};
        add_refused_step(cluster, &schedule->steps[s], &words);
        error_set(error, ERROR_INPUT, "%s%s", text_string(&words), fault);
        *refused = s;
    }
    return *refused == NO_STEP;
}

static void add_breach(const Limits *limits, Limit limit, Text *out)
{
    text_add(out, "the steps break the limit: ");
    if (limit_info(limit)->words)
        limit_add_words(limits, limit, out);
    else
        text_add(out, "no downtime");
}

/* Under roll the window limits each of several windows, which this marks. */
static bool check_limits(const Cluster *cluster, Plan *plan, Error *error)
{
    const Limits *limits = &plan->options.limits;
    const bool windowed = plan->options.goal == GOAL_ROLL && limits->window != NO_LIMIT;
    Limits overall = *limits;
    overall.window = windowed ? NO_LIMIT : limits->window;
    double clock = 0;
    const Limit breach = windowed && !windows_fit(&plan->schedule, cluster, limits, &clock)
                             ? LIMIT_WINDOW
                             : limits_first_breach(&overall, &plan->cost);
    if (breach == LIMIT_COUNT) {
        for (int s = 0; s < plan->schedule.count; s++)
            plan->schedule.steps[s].ends_window = false;
        if (windowed)
            windows_mark(&plan->schedule, cluster, limits);
        return true;
    }
    AUTO(text_free) Text words = {0};
    add_breach(limits, breach, &words);
    error_set(error, ERROR_INPUT, "%s", text_string(&words));
    return false;
}

static void measure(const Problem *problem, Plan *plan)
{
    const Cluster *cluster = problem->cluster;
    AUTO_CLUSTER Cluster *before = plan_before_purchase(cluster);
    plan->objective = problem->objective;
    plan->before = metrics_measure(before, before->at);
    plan->after = metrics_measure(cluster, plan->at);
    plan->cost = cost_measure(cluster, &plan->schedule, plan->at, &problem->limits.timing);
    plan->score = problem_score(problem, plan->at, &plan->after, &plan->cost);
}

bool recheck_plan(const Cluster *cluster, Plan *plan, int *step, Error *error)
{
    plan->at = replay_all(cluster, &plan->schedule, error);
    *step = plan->at ? NO_STEP : find_refused_step(cluster, &plan->schedule, error);
    if (!plan->at)
        return false;
    AUTO(problem_free)
    Problem problem = problem_new(cluster, plan->options.goal, &plan->options.limits);
    measure(&problem, plan);
    const bool legal =
        check_steps(&problem, &plan->schedule, step, error) && check_limits(cluster, plan, error);
    if (!legal) {
        free(plan->at);
        plan->at = NULL;
    }
    return legal;
}

/* Whether the nodes and GPUs of `from` have the same indices in `to`. */
static bool keeps_nodes(const Cluster *from, const Cluster *to)
{
    bool keeps = from->node_count <= to->node_count;
    for (int n = 0; keeps && n < from->node_count; n++)
        keeps = from->nodes[n].gpu_count == to->nodes[n].gpu_count &&
                strcmp(from->nodes[n].name, to->nodes[n].name) == 0;
    return keeps;
}

/* Only a removal shifts workloads, so without one a renamed workload is still followed. */
static bool follow_workloads(const Cluster *from, const Cluster *to, Schedule *schedule)
{
    AUTO_FREE int *namesakes = cluster_namesakes(from, to);
    bool followed = true;
    for (Step *step = schedule->steps; followed && step != END_OF(schedule->steps, schedule->count);
         step++) {
        if (step_is_of_node(step))
            continue;
        if (namesakes[step->workload] != NO_WORKLOAD)
            step->workload = namesakes[step->workload];
        else
            followed = from->workload_count <= to->workload_count;
    }
    return followed;
}

static bool leads_to(const Cluster *start, const Plan *plan, const Cluster *wanted)
{
    AUTO_CLUSTER Cluster *end = cluster_copy(start);
    plan_apply(plan, end);
    bool same = true;
    for (int w = 0; same && w < start->workload_count; w++)
        same = slot_equal(end->at[w], wanted->at[w]) &&
               !(end->workloads[w].retire && !slot_pending(end->at[w]));
    for (int g = 0; same && g < start->gpu_count; g++)
        same = !cluster_gpu_is_static(start, g) ||
               memcmp(&end->gpus[g].layout, &wanted->gpus[g].layout, sizeof(GpuLayout)) == 0;
    return same;
}

/* The nodes that the plan bought are by now part of the edited cluster. */
bool recheck_after_edit(const Cluster *from, const Plan *plan, const Cluster *to,
                        const Cluster *wanted, Plan *kept)
{
    *kept = (Plan){plan->options, .status = plan->status};
    kept->schedule = schedule_copy(&plan->schedule);
    plan_withdraw_proof(kept, "the cluster was edited after the plan was made");
    int step;
    Error error;
    const bool holds = !plan->for_one && !plan->by_hand && keeps_nodes(from, to) &&
                       follow_workloads(from, to, &kept->schedule) &&
                       recheck_plan(to, kept, &step, &error) && leads_to(to, kept, wanted);
    if (!holds)
        plan_free(kept);
    return holds;
}

void recheck_limits(const Limits *limits, Plan *by_hand)
{
    Limits *own = &by_hand->options.limits;
    Limits limited = *own;
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
        if (limit_info(limit)->restricts && limit_info(limit)->caps_cost)
            limit_set(&limited, limit, limit_get(limits, limit));
    }
    const Limit breach = limits_first_breach(&limited, &by_hand->cost);
    if (breach == LIMIT_COUNT) {
        *own = limited;
        return;
    }
    AUTO(text_free) Text words = {0};
    add_breach(&limited, breach, &words);
    snprintf(by_hand->reason, sizeof by_hand->reason, "%s", text_string(&words));
}
