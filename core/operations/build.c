#include "core/operations/build.h"

#include <math.h>
#include <stdlib.h>

#include "core/base/counters.h"
#include "core/operations/scheduler_names.h"

/* Seconds. */
enum { WAIT_MARGIN = 60, STEP_MARGIN = 600, LONGEST_DEADLINE = 999999999 };

typedef struct {
    Operations list;
    const Plan *plan;
    const Rollback *rollback;  /* or NULL */
    Board idle;                /* the idle instances that are left on live nodes */
    const Operations *forward; /* that the rollback undoes */
    Counters replicas;         /* by service and node */
    bool *needs_hooks;         /* by the workload that leads a group */
    int *keys;                 /* likewise, or 0 */
    int *step_of;              /* by workload: its step in this wave */
    int capacity;
    int task_capacity;
} Builder;

static void find_drained(Operations *list, const Plan *plan)
{
    const Cluster *cluster = list->cluster;
    for (int n = 0; n < cluster->node_count; n++) {
        unsigned roles = ROLE_USED | ROLE_DRAINED | ROLE_EMPTIED;
        for (int i = 0; i < cluster->nodes[n].gpu_count; i++) {
            const Gpu *gpu = &cluster->gpus[cluster->nodes[n].first_gpu + i];
            roles &= !gpu->drained ? 0 : gpu->whole ? ~(unsigned)ROLE_EMPTIED : roles;
        }
        list->roles[n] = roles;
    }
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(plan->at[w]))
            list->roles[cluster->gpus[plan->at[w].gpu].node] &= ~(unsigned)ROLE_EMPTIED;
    }
}

static void find_freed(Operations *list, const Plan *plan)
{
    AUTO_FREE bool *freed = plan_nodes_freed(plan, list->cluster);
    for (int n = 0; n < list->cluster->node_count; n++) {
        if (freed[n])
            list->roles[n] |=
                ROLE_FREED | ROLE_EMPTIED | (list->roles[n] & ROLE_TARGET ? 0 : ROLE_DRAINED);
    }
}

static void find_roles(Operations *list, const Plan *plan)
{
    const Cluster *cluster = list->cluster;
    list->roles = alloc_array(cluster->node_count, sizeof *list->roles);
    find_drained(list, plan);
    for (int s = 0; s < list->schedule->count; s++) {
        const Step *step = &list->schedule->steps[s];
        if (step_is_of_node(step))
            list->roles[step->node] |=
                ROLE_USED |
                (step->action == ACTION_REPARTITION ? ROLE_REPARTITIONED : ROLE_MAINTAINED);
        if (!slot_pending(step->from))
            list->roles[cluster->gpus[step->from.gpu].node] |= ROLE_USED;
        if (!slot_pending(step->to))
            list->roles[cluster->gpus[step->to.gpu].node] |= ROLE_USED | ROLE_TARGET;
    }
    if (plan->options.goal == GOAL_CONSOLIDATE)
        find_freed(list, plan);
}

/* A plan that does nothing can still clean up after another. */
static void find_scheduler(Operations *list)
{
    const Cluster *cluster = list->cluster;
    for (int n = 0; n < cluster->node_count; n++)
        list->managers |= list->roles[n] ? 1U << cluster->nodes[n].manager : 0;
    bool usable = true;
    for (int n = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[n];
        const Scheduler own = cluster_node_scheduler(node);
        if ((!list->roles[n] && list->managers) || own == SCHEDULER_NONE)
            continue;
        usable &= scheduler_name_is_plain(node->name) &&
                  (list->scheduler == SCHEDULER_NONE || list->scheduler == own);
        list->scheduler = own;
    }
    list->scheduler = usable ? list->scheduler : SCHEDULER_NONE;
}

static bool is_scheduled(const Operations *list, Slot slot)
{
    return slot_pending(slot) || operations_schedules(list, list->cluster->gpus[slot.gpu].node);
}

/* A resize changes the pod's template, which would replace every replica. Slurm has no replicas. */
static bool needs_hooks(const Operations *list, const Step *step)
{
    SchedulerName name;
    return !is_scheduled(list, step->from) || !is_scheduled(list, step->to) ||
           list->cluster->at[step->workload].mark == MARK_OLD_SIZE ||
           (list->scheduler == SCHEDULER_SLURM && step->action == ACTION_MOVE) ||
           !scheduler_name(list->cluster, list->scheduler, step->workload, &name);
}

static void add(Builder *builder, OperationKind kind, int workload, Slot slot,
                const Profile *profile)
{
    ARRAY_PUSH(builder->list.of, builder->list.count, builder->capacity,
               (Operation){kind, workload, slot, profile});
}

static void clear_idle(Builder *builder, int index, int gpu)
{
    const Cluster *cluster = builder->list.cluster;
    const Step *step = &builder->list.schedule->steps[index];
    IdleInstance taken[MODEL_MAX_SLICES];
    const int count = operations_use_smi(builder->list.cluster, gpu) && !builder->rollback
                          ? schedule_take_idle(step, &builder->idle, gpu, taken)
                          : 0;
    for (int i = 0; i < count; i++) {
        if (!step_is_of_node(step) && taken[i].slot.start == step->to.start &&
            taken[i].profile == cluster_profile_at(cluster, step->workload, step->to) &&
            !cluster_split(cluster, step->workload, step->to).counts)
            builder->list.reuses[index] = true;
        else
            add(builder, OPERATION_DESTROY, NO_WORKLOAD, taken[i].slot, taken[i].profile);
    }
}

static void add_clearing(Builder *builder, Range steps)
{
    for (int s = steps.first; s < steps.end; s++) {
        const Step *step = &builder->list.schedule->steps[s];
        if (!slot_pending(step->to))
            clear_idle(builder, s, step->to.gpu);
        if (step->action != ACTION_MAINTAIN)
            continue;
        const Node *node = &builder->list.cluster->nodes[step->node];
        for (int i = 0; i < node->gpu_count; i++)
            clear_idle(builder, s, node->first_gpu + i);
    }
}

/* Where a step of a workload has an operation of this kind, or pending if it has none. */
static Slot slot_for(const Builder *builder, int index, OperationKind kind)
{
    const Step *step = &builder->list.schedule->steps[index];
    const Slot slot = kind < OPERATION_STOP ? step->to : step->from;
    const bool applies =
        slot_pending(slot) ? false
        : kind == OPERATION_CREATE
            ? operations_use_smi(builder->list.cluster, slot.gpu) && !builder->list.reuses[index]
        : kind == OPERATION_DESTROY
            ? operations_use_smi(builder->list.cluster, slot.gpu) &&
                  !(builder->rollback && builder->forward->reuses[builder->rollback->undoes[index]])
        : kind == OPERATION_STOP         ? step->action != ACTION_WAIT
        : kind == OPERATION_WAIT_FOR_END ? step->action == ACTION_WAIT
                                         : true;
    return applies ? slot : SLOT_PENDING;
}

/* A wait may last until the job's limit, and loading a model may take much longer than usual. */
static void extend_deadline(const Builder *builder, const Step *step, Task *task)
{
    const Cluster *cluster = builder->list.cluster;
    const double seconds =
        step->action == ACTION_WAIT
            ? cluster->workloads[step->workload].ends_in + WAIT_MARGIN
            : 2 * timing_step(&builder->plan->options.limits.timing, cluster, step) + STEP_MARGIN;
    task->deadline = max_int(task->deadline, (int)ceil(fmin(seconds, LONGEST_DEADLINE)));
}

/* After a repartition the driver has chosen the starts, and any whole GPU of a node will do. */
static bool has_known_slots(const Operations *list, Slot to)
{
    if (slot_pending(to) || cluster_model(list->cluster, to.gpu)->mode != MODE_MIG)
        return false;
    const int node = list->cluster->gpus[to.gpu].node;
    const Manager manager = list->cluster->nodes[node].manager;
    return !manager_is_static(manager) ||
           (manager == MANAGER_DRA_STATIC && !(list->roles[node] & ROLE_REPARTITIONED));
}

static void add_workload_operations(Builder *builder, Task *task)
{
    const Cluster *cluster = builder->list.cluster;
    const Members members = cluster_members(cluster, task->step->workload);
    for (OperationKind kind = OPERATION_CREATE; kind <= OPERATION_DESTROY; kind++) {
        for (int w = members.first; w < members.end; w++) {
            const Step *step = &builder->list.schedule->steps[builder->step_of[w]];
            const Slot slot = step->workload == w && step->wave == task->step->wave
                                  ? slot_for(builder, builder->step_of[w], kind)
                                  : SLOT_PENDING;
            if (slot_pending(slot))
                continue;
            add(builder, kind, w, slot, cluster_profile_at(cluster, w, slot));
            extend_deadline(builder, step, task);
        }
    }
}

static void add_node_operations(Builder *builder, Task *task)
{
    const Step *step = task->step;
    if (task->by_scheduler) {
        add(builder, OPERATION_CORDON, NO_WORKLOAD, SLOT_PENDING, NULL);
        add(builder, OPERATION_CHECK_EMPTY, NO_WORKLOAD, SLOT_PENDING, NULL);
    }
    add(builder, step->action == ACTION_MAINTAIN ? OPERATION_MAINTAIN : OPERATION_REPARTITION,
        NO_WORKLOAD, SLOT_PENDING, NULL);
    if (task->by_scheduler &&
        (builder->rollback || !(builder->list.roles[step->node] & ROLE_DRAINED)))
        add(builder, OPERATION_UNCORDON, NO_WORKLOAD, SLOT_PENDING, NULL);
    extend_deadline(builder, step, task);
}

/* Returns the new number of its service's replicas on that node. */
static long long count_replica(Builder *builder, int workload, Slot slot, int more)
{
    const Cluster *cluster = builder->list.cluster;
    if (builder->list.scheduler != SCHEDULER_KUBERNETES || slot_pending(slot) ||
        !cluster_leads(cluster, workload))
        return 0;
    const uint64_t service = (uint64_t)cluster->workloads[workload].service + 1;
    return *counters_at(&builder->replicas,
                        service << 32 | (uint64_t)(cluster->gpus[slot.gpu].node + 1)) += more;
}

static void count_steps(Builder *builder, Range steps, bool arrivals)
{
    for (int s = steps.first; s < steps.end; s++) {
        const Step *step = &builder->list.schedule->steps[s];
        /* Before a step that cannot be undone, the replica was still there. */
        if (builder->rollback && !rollback_can_undo(step->action))
            count_replica(builder, step->workload, step->from, arrivals);
        else
            count_replica(builder, step->workload, arrivals ? step->to : step->from,
                          arrivals ? 1 : -1);
    }
}

static int number_of(const Builder *builder, int index)
{
    return 1 + (builder->rollback ? builder->rollback->undoes[index] : index);
}

static void add_task(Builder *builder, int index)
{
    Operations *list = &builder->list;
    const Step *step = &list->schedule->steps[index];
    Task task = {
        .step = step, .number = number_of(builder, index), .operations.first = list->count};
    if (step_is_of_node(step)) {
        task.by_scheduler = operations_schedules(list, step->node);
    } else {
        const int leader = cluster_members(list->cluster, step->workload).first;
        task.by_scheduler = !builder->needs_hooks[leader];
        task.has_known_slots = has_known_slots(list, step->to);
        task.key = builder->keys[leader];
        task.keep = (int)count_replica(builder, leader, step->from, 0);
    }
    if (!builder->rollback || rollback_can_undo(step->action))
        (step_is_of_node(step) ? add_node_operations : add_workload_operations)(builder, &task);
    task.operations.end = list->count;
    ARRAY_PUSH(list->tasks, list->task_count, builder->task_capacity, task);
}

/* Whether no other member of its group has an earlier step in the wave. */
static bool begins_task(const Builder *builder, int index, Range steps)
{
    const Step *step = &builder->list.schedule->steps[index];
    if (step_is_of_node(step))
        return true;
    const Members members = cluster_members(builder->list.cluster, step->workload);
    for (int w = members.first; w < members.end; w++) {
        const int other = builder->step_of[w];
        if (other >= steps.first && other < index &&
            builder->list.schedule->steps[other].workload == w)
            return false;
    }
    return true;
}

static void add_tasks(Builder *builder, Wave *wave)
{
    Operations *list = &builder->list;
    wave->clearing.first = list->count;
    add_clearing(builder, wave->steps);
    wave->clearing.end = list->count;
    for (int s = wave->steps.first; s < wave->steps.end; s++) {
        if (!step_is_of_node(&list->schedule->steps[s]))
            builder->step_of[list->schedule->steps[s].workload] = s;
    }
    count_steps(builder, wave->steps, false);
    wave->tasks.first = list->task_count;
    for (int s = wave->steps.first; s < wave->steps.end; s++) {
        if (begins_task(builder, s, wave->steps))
            add_task(builder, s);
    }
    wave->tasks.end = list->task_count;
    count_steps(builder, wave->steps, true);
}

static void survey_workloads(Builder *builder)
{
    const Schedule *forward = &builder->plan->schedule;
    for (int s = forward->count; s-- > 0;) {
        if (step_is_of_node(&forward->steps[s]))
            continue;
        const int leader = cluster_members(builder->list.cluster, forward->steps[s].workload).first;
        builder->needs_hooks[leader] |= needs_hooks(&builder->list, &forward->steps[s]);
        builder->keys[leader] = s + 1;
    }
}

/* A drained node is cordoned anyway. */
static void add_holds(Operations *list)
{
    int found;
    list->hold_changes = holds_find(list->cluster, list->schedule, &found);
    const HoldChange *next = list->hold_changes;
    for (Wave *wave = list->waves; wave != END_OF(list->waves, list->wave_count); wave++) {
        wave->hold_changes.first = list->hold_change_count;
        for (; next < list->hold_changes + found && next->wave == wave->number; next++) {
            if (operations_schedules(list, next->node) && !(list->roles[next->node] & ROLE_DRAINED))
                list->hold_changes[list->hold_change_count++] = *next;
        }
        wave->hold_changes.end = list->hold_change_count;
    }
}

static Operations build(const Cluster *cluster, const Plan *plan, const Rollback *rollback,
                        const Operations *forward)
{
    const Schedule *schedule = rollback ? &rollback->schedule : &plan->schedule;
    Builder builder = {.list = {.cluster = cluster,
                                .schedule = schedule,
                                .waves = alloc_array(plan->cost.waves, sizeof(Wave)),
                                .reuses = alloc_array(schedule->count, sizeof(bool))},
                       .plan = plan,
                       .rollback = rollback,
                       .idle = board_new(cluster, NULL),
                       .forward = forward,
                       .needs_hooks = alloc_array(cluster->workload_count, sizeof(bool)),
                       .keys = alloc_array(cluster->workload_count, sizeof(int)),
                       .step_of = alloc_array(cluster->workload_count, sizeof(int))};
    Operations *list = &builder.list;
    find_roles(list, plan);
    find_scheduler(list);
    survey_workloads(&builder);
    for (int w = 0; w < cluster->workload_count; w++)
        count_replica(&builder, w, rollback ? plan->at[w] : cluster->at[w], 1);
    double now = 0;
    for (int first = 0, end; first < schedule->count; first = end) {
        end = schedule_wave_end(schedule, first);
        const double began = now;
        now = timing_wave_end(&plan->options.limits.timing, cluster, schedule, first, began);
        Wave *wave = &list->waves[list->wave_count++];
        *wave = (Wave){schedule->steps[first].wave, now - began, .steps = {first, end}};
        add_tasks(&builder, wave);
    }
    if (!rollback)
        add_holds(list);
    board_free(&builder.idle);
    counters_free(&builder.replicas);
    free(builder.needs_hooks);
    free(builder.keys);
    free(builder.step_of);
    return builder.list;
}

Operations operations_new(const Cluster *cluster, const Plan *plan)
{
    return build(cluster, plan, NULL, NULL);
}

Operations operations_of_rollback(const Operations *forward, const Plan *plan,
                                  const Rollback *rollback)
{
    return build(forward->cluster, plan, rollback, forward);
}
