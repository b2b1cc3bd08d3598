/* A workload's present pod is in the shell variable pod_KEY, and during a move the next in new_KEY.
 */
#include "core/operations/scheduler_names.h"
#include "core/write/runbook/commands.h"
#include "core/write/shell/arguments.h"

typedef struct {
    Block *block;
    const Task *task;
    const Node *node;
    const char *space;
    const char *name;     /* as it was imported */
    const char *arriving; /* the variable, without its key, of the pod that starts */
    int key;
} Pod;

static void name_pod(const Pod *pod)
{
    if (!pod->block->going_back && pod->task->number == pod->key)
        block_command(pod->block, "pod_%d=%s", pod->key, pod->name);
}

static void find_owner(const Pod *pod)
{
    block_command(pod->block, "owner=$(field %s \"$pod_%d\" '.metadata.ownerReferences[0].name')",
                  pod->space, pod->key);
}

static void add_second_copy(const Pod *pod)
{
    Block *block = pod->block;
    find_owner(pod);
    block_command(block, "hash=$(field %s \"$pod_%d\" .metadata.labels.pod-template-hash)",
                  pod->space, pod->key);
    block_command(block, "[ -n \"$hash\" ]");
    block_command(
        block, "kubectl -n %s label pod \"$pod_%d\" pod-template-hash- \"migplan/replaced=$hash\"",
        pod->space, pod->key);
    block_command(block, "new_%d=$(waiting_pod %s \"$owner\")", pod->key, pod->space);
}

static void add_steering(const Pod *pod)
{
    Block *block = pod->block;
    const Manager manager = pod->node->manager;
    const bool holds = pod->task->has_known_slots &&
                       (manager == MANAGER_DRA_DYNAMIC || manager == MANAGER_DRA_STATIC);
    const char *uuid = block->list->cluster->gpus[pod->task->step->to.gpu].uuid;
    if (holds)
        arguments_add_slots(block->list, pod->task, ' ',
                            block_command(block, "hold_slices %s migplan-%d %s", pod->space,
                                          pod->task->number, pod->node->name));
    if (manager == MANAGER_HAMI && uuid)
        block_command(block, "kubectl -n %s annotate pod \"$%s_%d\" nvidia.com/use-gpuuuid=%s",
                      pod->space, pod->arriving, pod->key, uuid);
    block_command(block, "allow_on %s \"$%s_%d\" %s step-%d", pod->space, pod->arriving, pod->key,
                  pod->node->name, pod->task->number);
    block_command(block, "await_output 120 %s field %s \"$%s_%d\" .spec.nodeName", pod->node->name,
                  pod->space, pod->arriving, pod->key);
    block_expect(block, "`ok %s`", pod->node->name);
    if (manager == MANAGER_HAMI && uuid)
        block_command(block, "kubectl -n %s annotate pod \"$%s_%d\" nvidia.com/use-gpuuuid-",
                      pod->space, pod->arriving, pod->key);
    if (holds)
        block_command(block, "release_slices %s migplan-%d", pod->space, pod->task->number);
    if (!pod->task->has_known_slots)
        return;
    block_command(block, "%s %s %s \"$%s_%d\"", holds ? "dra_placed" : "placed_by_manager",
                  holds ? pod->node->name : manager_name(manager), pod->space, pod->arriving,
                  pod->key);
    AUTO(text_free) Text slots = {0};
    arguments_add_slots(block->list, pod->task, ' ', &slots);
    block_expect(block, "the GPU, start and profile `%s`", slots.bytes + 1);
}

static void add_await(const Pod *pod)
{
    block_command(pod->block, "[ \"$(field %s \"$%s_%d\" .spec.nodeName)\" = %s ]", pod->space,
                  pod->arriving, pod->key, pod->node->name);
    block_command(pod->block,
                  "kubectl -n %s wait pod \"$%s_%d\" --for condition=Ready --timeout %ds",
                  pod->space, pod->arriving, pod->key, pod->task->deadline);
    block_expect(pod->block, "`condition met`");
}

static void add_eviction(const Pod *pod, bool has_owner)
{
    Block *block = pod->block;
    name_pod(pod);
    if (has_owner)
        find_owner(pod);
    block_command(block, "uid=$(field %s \"$pod_%d\" .metadata.uid)", pod->space, pod->key);
    block_command(block, "evict %s \"$pod_%d\"", pod->space, pod->key);
    block_command(block, "await_output %d '' live_pod %s \"$pod_%d\" \"$uid\"", pod->task->deadline,
                  pod->space, pod->key);
    block_expect(block,
                 "`Success` (on `TooManyRequests` its disruption budget forbids it for now)");
    block_expect(block, "`ok`");
    if (has_owner)
        block_command(block, "pod_%d=$(waiting_pod %s \"$owner\")", pod->key, pod->space);
}

/* The replacement is still waiting, so it is the one that goes. */
static void add_scaling(const Pod *pod)
{
    Block *block = pod->block;
    block_command(block,
                  "kubectl -n %s annotate pod \"$pod_%d\" "
                  "controller.kubernetes.io/pod-deletion-cost=-1000",
                  pod->space, pod->key);
    block_command(block,
                  "replicas=$(kubectl -n %s get deployment \"${owner%%-*}\" -o "
                  "jsonpath='{.spec.replicas}')",
                  pod->space);
    block_command(block,
                  "kubectl -n %s scale deployment \"${owner%%-*}\" --replicas $((replicas - 1))",
                  pod->space);
    block_expect(block, "`scaled`");
}

static void add_stop(const Pod *pod, const Workload *workload)
{
    const StepAction action = pod->task->step->action;
    if (action == ACTION_MOVE) {
        block_command(pod->block, "kubectl -n %s delete pod \"$pod_%d\"", pod->space, pod->key);
        block_command(pod->block, "pod_%d=$new_%d", pod->key, pod->key);
        block_expect(pod->block, "`deleted`");
        return;
    }
    const bool scales = action == ACTION_REMOVE && workload->service != NO_SERVICE;
    add_eviction(pod, action == ACTION_STOP || scales);
    if (scales)
        add_scaling(pod);
}

void commands_by_kubernetes(Block *block, const Operation *operation)
{
    const Cluster *cluster = block->list->cluster;
    if (!cluster_leads(cluster, operation->workload))
        return;
    SchedulerName name;
    scheduler_name(cluster, SCHEDULER_KUBERNETES, operation->workload, &name);
    const bool moves = block->task->step->action == ACTION_MOVE;
    const Pod pod = {.block = block,
                     .task = block->task,
                     .node = block_node(block, operation),
                     .space = *name.space ? name.space : "\"$namespace\"",
                     .name = name.name,
                     .arriving = moves ? "new" : "pod",
                     .key = block->task->key};
    if (operation->kind == OPERATION_START) {
        name_pod(&pod);
        if (moves)
            add_second_copy(&pod);
        add_steering(&pod);
    } else if (operation->kind == OPERATION_AWAIT) {
        add_await(&pod);
    } else if (operation->kind == OPERATION_STOP) {
        add_stop(&pod, &cluster->workloads[operation->workload]);
    } else {
        block_command(block, "await_output %d '' live_pod %s %s", block->task->deadline, pod.space,
                      pod.name);
        block_expect(block, "`ok` once the job has ended");
    }
}
