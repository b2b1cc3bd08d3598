#include "tui/solver/worker.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "core/plan/recheck.h"
#include "tui/solver/child.h"

enum { FEW_MOVES = 100, MOST_QUICK_WORKLOADS = 50000, FINISHED = -1, PROGRESS_REPORTS = 200 };
static const double REMEDY_SECONDS = 4;
/* For the search that orders moves without a child, where Esc cannot end it. */
static const double QUICK_SECONDS = 0.02;

static void send_progress(void *descriptor, int done, int total)
{
    if (done == FINISHED || done % (total / PROGRESS_REPORTS + 1) == 0)
        child_send(*(int *)descriptor, &(TaskProgress){done, total}, sizeof(TaskProgress));
}

static bool plan_with_remedies(const SolverTask *task, Outcome *outcome)
{
    if (!plan_make(task->cluster, &task->options, &outcome->plan, &outcome->error))
        return false;
    AUTO_CLUSTER Cluster *cluster = cluster_copy(task->cluster);
    plan_add_purchase(&outcome->plan, cluster);
    const double seconds = fmin(REMEDY_SECONDS, task->options.limits.time_limit);
    outcome->remedies = remedy_find(cluster, &outcome->plan, WORK_FOR(seconds));
    outcome->better = remedy_run_find(cluster, &outcome->plan, WORK_FOR(seconds / 2));
    return true;
}

/* What was pending in the cluster as found stays out of it. */
static bool recover_again(const SolverTask *task, Outcome *outcome)
{
    AUTO_CLUSTER Cluster *failed = survive_failed_cluster(task->cluster, task->failure);
    AUTO_FREE int *namesakes = cluster_namesakes(failed, task->found);
    AUTO_FREE bool *lost = alloc_array(failed->workload_count, sizeof *lost);
    for (int w = 0; w < failed->workload_count; w++)
        lost[w] = slot_waiting(failed->at[w]) &&
                  (!slot_pending(task->cluster->at[w]) ||
                   (namesakes[w] != NO_WORKLOAD && !slot_pending(task->found->at[namesakes[w]])));
    return plan_room_for_all(failed, lost, &task->options, &outcome->plan, &outcome->error);
}

/* The user has chosen which jobs to wait for, so no limit on the wait applies. */
static PlanOptions options_by_hand(const SolverTask *task)
{
    const Cluster *wanted = task->wanted;
    PlanOptions options = task->options;
    for (Limit limit = 0; task->earlier && limit < LIMIT_COUNT; limit++) {
        if (!limit_is_set(&options.limits, limit) && !limit_info(limit)->roll_only)
            limit_set(&options.limits, limit, limit_get(&task->earlier->options.limits, limit));
    }
    options.limits.wait = 0;
    for (int w = 0; w < wanted->workload_count; w++) {
        if (wanted->at[w].mark == MARK_ENDED && !slot_pending(task->cluster->at[w]))
            options.limits.wait = fmax(options.limits.wait, wanted->workloads[w].ends_in);
    }
    return options;
}

static bool order_steps(const SolverTask *task, bool quick, Outcome *outcome)
{
    Plan *plan = &outcome->plan;
    if (task->earlier &&
        recheck_after_edit(task->earlier_start, task->earlier, task->cluster, task->wanted, plan))
        return true;
    const double usual = limits_default().time_limit;
    PlanOptions options = options_by_hand(task);
    options.limits.time_limit = quick ? QUICK_SECONDS : usual;
    if (!plan_by_hand(task->cluster, task->wanted, &options, plan, &outcome->error))
        return false;
    plan->options.limits.time_limit = usual;
    if (task->earlier)
        recheck_limits(&task->earlier->options.limits, plan);
    return true;
}

static bool perform(const SolverTask *task, Outcome *outcome, int descriptor)
{
    const Cluster *cluster = task->cluster;
    const PlanOptions *options = &task->options;
    Plan *plan = &outcome->plan;
    Error *error = &outcome->error;
    switch (task->kind) {
    case TASK_PLAN:
        return plan_with_remedies(task, outcome);
    case TASK_ROOM:
        if (!plan_room_for(cluster, task->workload, options, plan, error))
            return false;
        outcome->remedies =
            remedy_find_room(cluster, plan, task->workload, WORK_FOR(REMEDY_SECONDS));
        return true;
    case TASK_RECOVER:
        return task->found ? recover_again(task, outcome)
                           : survive_recover(cluster, task->failure, options, plan, error);
    case TASK_REMEDIES:
        outcome->remedies = remedy_find(cluster, task->earlier, WORK_FOR(REMEDY_SECONDS));
        return true;
    case TASK_POINT:
        return tradeoff_plan(cluster, task->axis, options, &task->point, plan, error);
    case TASK_BY_HAND:
        return order_steps(task, false, outcome);
    case TASK_TRADEOFF:
        return tradeoff_make(cluster, task->axis, options, &outcome->curve, error);
    case TASK_SURVIVE:
        outcome->survival = survive_make(cluster, task->level, options,
                                         (SurviveProgress){send_progress, &descriptor}, error);
        return outcome->survival;
    default:
        return plan_make(cluster, options, plan, error);
    }
}

/* Sends any number of TaskProgress, the last one FINISHED. Then the Outcome, and then the three
 * arrays of its plan, or its Survival, if it has one. */
static _Noreturn void run_child(const SolverTask *task, int descriptor)
{
    const double began = clock_now();
    Outcome outcome = {0};
    outcome.succeeded = perform(task, &outcome, descriptor);
    outcome.seconds = clock_now() - began;
    if (!outcome.succeeded)
        outcome.plan = (Plan){0};
    const Plan *plan = &outcome.plan;
    send_progress(&descriptor, FINISHED, 0);
    child_send(descriptor, &outcome, sizeof outcome);
    if (outcome.survival)
        child_send(descriptor, outcome.survival, outcome.survival->bytes);
    if (plan->at)
        child_send(descriptor, plan->at, (size_t)task->cluster->workload_count * sizeof(Slot));
    child_send(descriptor, plan->schedule.steps, (size_t)plan->schedule.count * sizeof(Step));
    child_send(descriptor, plan->schedule.layouts,
               (size_t)plan->schedule.layout_count * sizeof(GpuLayout));
    _exit(EXIT_SUCCESS);
}

static bool launch(Worker *worker, Error *error)
{
    const pid_t child = child_fork_with_pipe(&worker->descriptor);
    if (child < 0)
        return error_set(error, ERROR_SYSTEM, "cannot start the solver: %s", strerror(errno));
    if (child == 0)
        run_child(&worker->task, worker->descriptor);
    fcntl(worker->descriptor, F_SETFL, O_NONBLOCK);
    worker->child = child;
    return true;
}

bool worker_start(Worker *worker, const SolverTask *task, Error *error)
{
    worker_cancel(worker);
    *worker = (Worker){.task = *task,
                       .descriptor = -1,
                       .workload_count = task->cluster->workload_count,
                       .began = clock_now()};
    if (worker->workload_count >= LARGE_CLUSTER)
        return true;
    if (!launch(worker, error))
        worker_cancel(worker);
    return worker->child;
}

/* False if the child died before it had sent everything. */
static bool unpack(const Worker *worker, Outcome *outcome)
{
    const size_t head = worker->taken + sizeof(TaskProgress) + sizeof *outcome;
    if (worker->received.length < head)
        return false;
    const char *arrays = worker->received.bytes + head;
    const size_t length = worker->received.length - head;
    memcpy(outcome, arrays - sizeof *outcome, sizeof *outcome);
    if (outcome->survival) {
        outcome->survival = alloc_copy(arrays, length, 1);
        if (length >= sizeof(Survival) && outcome->survival->bytes == length)
            return true;
        free(outcome->survival);
        return false;
    }
    Plan *plan = &outcome->plan;
    const size_t at_bytes = plan->at ? (size_t)worker->workload_count * sizeof(Slot) : 0;
    const size_t step_bytes = (size_t)plan->schedule.count * sizeof(Step);
    const size_t layout_bytes = (size_t)plan->schedule.layout_count * sizeof(GpuLayout);
    if (length != at_bytes + step_bytes + layout_bytes)
        return false;
    if (plan->at) {
        plan->at = alloc_copy(arrays, worker->workload_count, sizeof(Slot));
        plan->schedule.steps = alloc_copy(arrays + at_bytes, plan->schedule.count, sizeof(Step));
        plan->schedule.capacity = plan->schedule.count;
        plan->schedule.layouts = alloc_copy(arrays + at_bytes + step_bytes,
                                            plan->schedule.layout_count, sizeof(GpuLayout));
        plan->schedule.layout_capacity = plan->schedule.layout_count;
    }
    return true;
}

/* Ordering a few moves is faster than forking a large process. After a fork, the next edit would
 * also be slowed by page faults. */
static bool is_quick(const SolverTask *task)
{
    if (task->kind != TASK_BY_HAND || task->cluster->workload_count > MOST_QUICK_WORKLOADS)
        return false;
    int changed = task->earlier ? task->earlier->schedule.count : 0;
    for (int w = 0; w < task->cluster->workload_count; w++)
        changed += !slot_equal(task->wanted->at[w], task->cluster->at[w]);
    return changed <= FEW_MOVES;
}

/* Starts a delayed task. True if it has already ended. */
static bool start_late(Worker *worker, Outcome *outcome)
{
    *outcome = (Outcome){0};
    outcome->succeeded = is_quick(&worker->task) && order_steps(&worker->task, true, outcome);
    if (!outcome->succeeded && launch(worker, &outcome->error))
        return false;
    worker_cancel(worker);
    return true;
}

bool worker_is_overdue(const Worker *worker)
{
    return worker->task.kind != TASK_NONE && worker->task.kind != TASK_BY_HAND && !worker->child;
}

static void take_progress(Worker *worker)
{
    TaskProgress progress;
    for (; worker->received.length - worker->taken >= sizeof progress;
         worker->taken += sizeof progress) {
        memcpy(&progress, worker->received.bytes + worker->taken, sizeof progress);
        if (progress.done == FINISHED)
            return;
        worker->progress = progress;
    }
}

bool worker_collect(Worker *worker, Outcome *outcome)
{
    if (!worker->child)
        return start_late(worker, outcome);
    char bytes[1 << 16];
    ssize_t count;
    while ((count = read(worker->descriptor, bytes, sizeof bytes)) > 0)
        text_add_bytes(&worker->received, bytes, (size_t)count);
    const bool more = count < 0 && (errno == EAGAIN || errno == EINTR);
    take_progress(worker);
    if (more)
        return false;
    if (!unpack(worker, outcome)) {
        *outcome = (Outcome){0};
        error_set(&outcome->error, ERROR_SYSTEM,
                  "the solver ended without an answer; it may have run out of memory");
    }
    worker_cancel(worker);
    return true;
}

void worker_cancel(Worker *worker)
{
    if (worker->task.kind == TASK_NONE)
        return;
    if (worker->child) {
        child_kill(worker->child);
        close(worker->descriptor);
    }
    text_free(&worker->received);
    *worker = (Worker){0};
}
