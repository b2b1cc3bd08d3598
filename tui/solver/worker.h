/* Runs the engine in a forked child, so that the interface never waits for it and can end it at
 * once. GLPK cannot be interrupted in its root LP. */
#ifndef TUI_SOLVER_WORKER_H
#define TUI_SOLVER_WORKER_H

#include <sys/types.h>

#include "core/plan/remedy.h"
#include "core/plan/remedy_run.h"
#include "core/plan/survive.h"
#include "core/plan/tradeoff.h"

typedef enum {
    TASK_NONE,
    TASK_PLAN,
    TASK_ROOM,     /* plan_room_for `workload` */
    TASK_RECOVER,  /* from `failure`; with `found`, an edit since then has made it already */
    TASK_POINT,    /* tradeoff_plan for `point` */
    TASK_BY_HAND,  /* the steps to `wanted`: those of `earlier` if they still lead there */
    TASK_CHECKUP,  /* a short plan that only tells what would help */
    TASK_REMEDIES, /* for `earlier`, a plan that came without them */
                   /* The rest each fill a view. */
    TASK_COMPARE,
    TASK_TRADEOFF,
    TASK_SURVIVE,
} TaskKind;

/* With this many workloads or more, slow work starts only after the frame has been shown. */
enum { LARGE_CLUSTER = 5000 };

/* Cancel the worker before changing what the pointers lead to. */
typedef struct {
    TaskKind kind;
    const Cluster *cluster;
    PlanOptions options;
    int workload;
    const Cluster *wanted;
    const Plan *earlier; /* or NULL */
    const Cluster *earlier_start;
    Area failure;
    const Cluster *found;
    TradeoffAxis axis;
    TradeoffPoint point;
    Level level;
} SolverTask;

typedef struct {
    bool succeeded;
    Error error;
    Plan plan; /* the receiver's to free */
    Remedies remedies;
    BetterRun better;
    Survival *survival; /* likewise */
    Tradeoff curve;
    double seconds;
} Outcome;

typedef struct {
    int done;
    int total;
} TaskProgress;

/* Start from {0}. It is running while task.kind is not TASK_NONE. */
typedef struct {
    SolverTask task;
    pid_t child;    /* 0 while the start is delayed */
    int descriptor; /* readable when worker_collect has an answer to take; -1 until the start */
    int workload_count;
    double began;
    TaskProgress progress;
    Text received;
    size_t taken; /* the bytes of that which told the progress */
} Worker;

/* Whether its answer is a proposal. */
static inline bool task_proposes(TaskKind kind)
{
    return kind >= TASK_PLAN && kind <= TASK_POINT;
}

/* Cancels any running task. Fails with ERROR_SYSTEM. On a large cluster the task starts only at the
 * first worker_collect, because a fork would delay the frame. */
bool worker_start(Worker *worker, const SolverTask *task, Error *error);
/* Whether a delayed task should start now. TASK_BY_HAND waits for a pause in the input. */
bool worker_is_overdue(const Worker *worker);
/* Never waits. True once the task has ended and `outcome` is filled. */
bool worker_collect(Worker *worker, Outcome *outcome);
void worker_cancel(Worker *worker);

#endif
