#include "tui/solver/worker.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "tui/solver/child.h"

enum { FEW_MOVES = 100 };

static bool perform(const Task *task, Outcome *outcome)
{
    const PlanOptions *options = &task->options;
    switch (task->kind) {
    case TASK_ROOM:
        return plan_room_for(task->cluster, task->workload, options, &outcome->plan,
                             &outcome->error);
    case TASK_BY_HAND: {
        Cluster wanted = *task->cluster;
        wanted.at = alloc_copy(task->at, wanted.workload_count, sizeof(Slot));
        const bool planned =
            plan_by_hand(task->cluster, &wanted, options, &outcome->plan, &outcome->error);
        free(wanted.at);
        return planned;
    }
    case TASK_TRADEOFF:
        return tradeoff_make(task->cluster, AXIS_GPUS, options, &outcome->curve, &outcome->error);
    default:
        return plan_make(task->cluster, options, &outcome->plan, &outcome->error);
    }
}

static void send_bytes(int descriptor, const void *bytes, size_t length)
{
    for (size_t sent = 0; sent < length;) {
        const ssize_t count = write(descriptor, (const char *)bytes + sent, length - sent);
        if (count < 0 && errno != EINTR)
            _exit(EXIT_FAILURE);
        sent += count > 0 ? (size_t)count : 0;
    }
}

/* Sends the Outcome, then the three arrays of its plan, if it has one. */
static _Noreturn void run_child(const Task *task, int descriptor)
{
    const double began = clock_now();
    Outcome outcome = {0};
    outcome.succeeded = perform(task, &outcome);
    outcome.seconds = clock_now() - began;
    if (!outcome.succeeded)
        outcome.plan = (Plan){0};
    const Plan *plan = &outcome.plan;
    send_bytes(descriptor, &outcome, sizeof outcome);
    if (plan->at)
        send_bytes(descriptor, plan->at, (size_t)task->cluster->workload_count * sizeof(Slot));
    send_bytes(descriptor, plan->schedule.steps, (size_t)plan->schedule.count * sizeof(Step));
    send_bytes(descriptor, plan->schedule.layouts,
               (size_t)plan->schedule.layout_count * sizeof(GpuLayout));
    _exit(EXIT_SUCCESS);
}

static bool cannot_start(Error *error)
{
    return error_set(error, ERROR_SYSTEM, "cannot start the solver: %s", strerror(errno));
}

static bool launch(Worker *worker, Error *error)
{
    int ends[2];
    if (pipe(ends) != 0)
        return cannot_start(error);
    const pid_t child = child_fork();
    if (child == 0) {
        close(ends[0]);
        run_child(&worker->task, ends[1]);
    }
    if (child < 0) {
        cannot_start(error);
        close(ends[0]);
    } else {
        fcntl(ends[0], F_SETFL, O_NONBLOCK);
        worker->child = child;
        worker->descriptor = ends[0];
    }
    close(ends[1]);
    return child > 0;
}

bool worker_start(Worker *worker, const Task *task, Error *error)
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
    if (worker->received.length < sizeof *outcome)
        return false;
    memcpy(outcome, worker->received.bytes, sizeof *outcome);
    Plan *plan = &outcome->plan;
    const char *arrays = worker->received.bytes + sizeof *outcome;
    const size_t at_bytes = plan->at ? (size_t)worker->workload_count * sizeof(Slot) : 0;
    const size_t step_bytes = (size_t)plan->schedule.count * sizeof(Step);
    const size_t layout_bytes = (size_t)plan->schedule.layout_count * sizeof(GpuLayout);
    if (worker->received.length != sizeof *outcome + at_bytes + step_bytes + layout_bytes)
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
static bool is_quick(const Task *task)
{
    if (task->kind != TASK_BY_HAND)
        return false;
    int changed = 0;
    for (int w = 0; w < task->cluster->workload_count; w++)
        changed += !slot_equal(task->at[w], task->cluster->at[w]);
    return changed <= FEW_MOVES;
}

/* Starts a delayed task. True if it has already ended. */
static bool start_late(Worker *worker, Outcome *outcome)
{
    *outcome = (Outcome){0};
    if (is_quick(&worker->task))
        outcome->succeeded = perform(&worker->task, outcome);
    else if (launch(worker, &outcome->error))
        return false;
    worker_cancel(worker);
    return true;
}

bool worker_is_overdue(const Worker *worker)
{
    return worker->task.kind != TASK_NONE && worker->task.kind != TASK_BY_HAND && !worker->child;
}

bool worker_collect(Worker *worker, Outcome *outcome)
{
    if (!worker->child)
        return start_late(worker, outcome);
    char bytes[1 << 16];
    ssize_t count;
    while ((count = read(worker->descriptor, bytes, sizeof bytes)) > 0)
        text_add_bytes(&worker->received, bytes, (size_t)count);
    if (count < 0 && (errno == EAGAIN || errno == EINTR))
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
