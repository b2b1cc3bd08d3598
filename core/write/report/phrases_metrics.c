#include "core/write/report/phrases.h"

/* clang-format off */
static const char *const meanings[METRIC_ALL] = {
    [METRIC_GPUS] = "GPUs that hold at least one workload.",
    [METRIC_NODES] = "Nodes that hold at least one workload.",
    [METRIC_COMPUTE_WASTAGE] = "Compute slices that an instance covers but cannot use, as when a 3g starts at 0.",
    [METRIC_MEMORY_WASTAGE] = "Memory slices that nothing can reach, as the last one when a small 1g starts at 6.",
    [METRIC_COMPUTE_UTILIZATION] = "How much of the compute of the GPUs in use is given to workloads. It is not their load.",
    [METRIC_MEMORY_UTILIZATION] = "How much of the memory of the GPUs in use is given to workloads.",
    [METRIC_AVAILABILITY] = "Spare slices: those without a workload on open GPUs, less what pending workloads need. Below 0, the cluster is too small.",
    [METRIC_PENDING] = "Memory slices of the workloads that wait for a slot. Under the board, 'pending' counts the workloads.",
    [METRIC_STRANDED] = "Memory slices that still have to leave drained GPUs: 'to drain'.",
    [METRIC_UNRESIZED] = "Workloads that still run at their old size: 'to resize'.",
    [METRIC_CROWDING] = "Replicas above their service's limit for a GPU, a node or a zone: 'crowded'.",
    [METRIC_NODE_COST] = "The cost of the nodes that hold a workload. A node without a cost counts its GPUs.",
    [METRIC_MOVES] = "Workloads that are moved or restarted, even if they end where they began.",
    [METRIC_MOVED] = "The memory slices of those workloads.",
    [METRIC_MIGRATED] = "The memory slices of the workloads that end on another GPU.",
    [METRIC_SEQUENTIAL] = "Moves that must wait, because their slot is taken at the start.",
    [METRIC_STAGING] = "Extra moves to a spare slot, to get out of the way for a while.",
    [METRIC_DOWNTIME] = "Workloads that are stopped before they start again.",
    [METRIC_WAVES] = "The steps of one wave run together. Between waves, all runs but what was stopped.",
    [METRIC_MOVED_TOTAL] = "The memory slices of every move, counting each time that a workload moves.",
    [METRIC_REPARTITIONS] = "Static nodes that are emptied and given other instances.",
    [METRIC_ROUNDS] = "Waves in which nodes are down for maintenance.",
    [METRIC_WAITS] = "Jobs that the plan lets end by themselves.",
    [METRIC_WAITED] = "The longest time that one of those jobs may still run.",
    [METRIC_PURCHASE] = "The cost of the nodes that the plan buys.",
    [METRIC_WIDEST_WAVE] = "The most steps that run at once.",
    [METRIC_SECONDS] = "The time that the steps may take, from assumed load rates. It is not measured.",
    [METRIC_MOST_DOWN] = "The most nodes that are down at once.",
};
/* clang-format on */

const char *phrase_metric(Metric metric)
{
    return meanings[metric];
}
