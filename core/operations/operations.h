/* What someone has to do to carry a plan out, by each node's manager. The script, its way back
 * and the runbook are all written from this list. */
#ifndef CORE_OPERATIONS_OPERATIONS_H
#define CORE_OPERATIONS_OPERATIONS_H

#include "core/plan/plan_result.h"

/* When to keep newcomers off a node. A node is held while the plan needs slices that it has freed
 * there: it then takes no pod or job but those that the plan sends. */
typedef struct {
    int wave; /* from its start */
    int node;
    bool held;
} HoldChange;

/* In order of wave. A node that is held to the end has no last change. The caller frees them. */
HoldChange *holds_find(const Cluster *cluster, const Schedule *schedule, int *count);

/* In the order in which a task has them. */
typedef enum {
    OPERATION_CORDON,
    OPERATION_CHECK_EMPTY,
    OPERATION_CREATE, /* an instance, on a node without a manager */
    OPERATION_START,
    /* From here on an operation may take long, or cannot be taken back. */
    OPERATION_AWAIT, /* until the new copy serves */
    OPERATION_STOP,
    OPERATION_WAIT_FOR_END,
    OPERATION_DESTROY, /* an instance, on a node without a manager */
    OPERATION_REPARTITION,
    OPERATION_MAINTAIN,
    OPERATION_UNCORDON,
    OPERATION_KINDS,
} OperationKind;

typedef struct {
    OperationKind kind;
    int workload;           /* or NO_WORKLOAD */
    Slot slot;              /* pending for an operation on a node */
    const Profile *profile; /* likewise NULL */
} Operation;

/* Items first to end - 1 of one of the arrays in Operations. */
typedef struct {
    int first;
    int end;
} Range;

/* One step, or the steps of one group. The tasks of a wave do not depend on each other. */
typedef struct {
    const Step *step; /* the first */
    int number;       /* of that step in the plan, from 1 */
    int key;          /* the number of the first task of the same workload */
    /* Kubernetes or Slurm can do it, once for the whole group. Otherwise the user's hooks do. */
    bool by_scheduler;
    /* A dump says where its new instances are, and they can be where the plan says. */
    bool has_known_slots;
    int keep;     /* the replicas of its service that the wave leaves on the node that it is from */
    int deadline; /* seconds after it begins; for a wait, after the plan does */
    Range operations; /* empty in a rollback, if the step cannot be undone */
} Task;

typedef struct {
    int number;
    double seconds;
    Range steps; /* in the schedule */
    Range hold_changes;
    Range clearing; /* operations that destroy the idle instances in the tasks' way */
    Range tasks;
} Wave;

/* What a plan does with a node. Bits. */
typedef enum {
    ROLE_USED = 1 << 0,
    ROLE_TARGET = 1 << 1,
    ROLE_DRAINED = 1 << 2, /* it is cordoned before the first wave, and stays so */
    ROLE_EMPTIED = 1 << 3, /* drained, and nothing is left on its GPUs at the end */
    ROLE_REPARTITIONED = 1 << 4,
    ROLE_MAINTAINED = 1 << 5,
    /* Consolidate frees it. It is also ROLE_DRAINED, unless steps lead there on their way. */
    ROLE_FREED = 1 << 6,
} NodeRole;

/* Borrows the cluster and the plan. Release it with operations_free. */
typedef struct {
    const Cluster *cluster;
    const Schedule *schedule;
    /* Of the managed nodes that the plan uses, or else of any. SCHEDULER_NONE if they differ, or if
     * one has a name that is not a plain word. */
    Scheduler scheduler;
    unsigned *roles;   /* by node */
    unsigned managers; /* bit m is set if a node of Manager m has a role */
    Wave *waves;
    Task *tasks;
    Operation *of;
    bool *reuses; /* by step: its instance is there already, idle */
    HoldChange *hold_changes;
    int wave_count;
    int task_count;
    int count;
    int hold_change_count;
} Operations;

void operations_free(Operations *operations);

/* Whether the script and the runbook may name this node to the scheduler. */
bool operations_schedules(const Operations *operations, int node);
/* Whether a task has an operation of this kind; with `by_hooks`, a task that needs hooks. */
bool operations_have(const Operations *operations, OperationKind kind, bool by_hooks);

/* Whether a node of this manager has a role. */
bool operations_use(const Operations *operations, Manager manager);
/* Whether nvidia-smi makes this GPU's instances: it has no manager, and MIG on. */
bool operations_use_smi(const Cluster *cluster, int gpu);
bool operations_use_dra(const Operations *operations);
/* Adds the names of the hooks that it takes, with spaces between: beside the scheduler, or alone.
 */
void operations_add_hooks(const Operations *operations, bool with_scheduler, Text *out);

/* Makes a wave's changes on a board, as far as nodes without a manager go. */
void operations_play(const Operations *operations, const Wave *wave, Board *board);

#endif
