#include "core/io/scenario/groups.h"

#include <stdlib.h>

typedef struct {
    const char *what; /* or NULL, if there is no conflict */
    const char *fix;
} Conflict;

static Conflict find_conflict(const Cluster *cluster, int first, int member)
{
    const Workload *a = &cluster->workloads[first];
    const Workload *b = &cluster->workloads[member];
    const Slot at_a = cluster->at[first];
    const Slot at_b = cluster->at[member];
    if (a->service != b->service)
        return (Conflict){"is not of one service", "give all its members the same service"};
    if (slot_pending(at_a) != slot_pending(at_b))
        return (Conflict){"is partly pending", "give gpu and start to all its members, or to none"};
    if (a->retire != b->retire)
        return (Conflict){"is partly retired", "retire all its members, or none"};
    if (slot_pending(at_a))
        return (Conflict){0};
    if (cluster->gpus[at_a.gpu].node != cluster->gpus[at_b.gpu].node)
        return (Conflict){"is on two nodes",
                          "put its members on one node, or make a group for each node"};
    if (a->same_gpu && at_a.gpu != at_b.gpu)
        return (Conflict){"is on two GPUs", "put its members on one GPU, or remove same_gpu"};
    return (Conflict){0};
}

typedef struct {
    int size;
    int first;
    bool same_gpu; /* on some member */
    bool refused;
} Group;

void reader_finish_groups(ScenarioReader *reader, const int *lines)
{
    Cluster *cluster = reader->cluster;
    Workload *workloads = cluster->workloads;
    Group *groups = alloc_array((size_t)cluster->registry->label_count + 1, sizeof *groups);
    for (int w = cluster->workload_count - 1; w >= 0; w--) {
        Group *group = &groups[workloads[w].group];
        *group = (Group){group->size + 1, w, group->same_gpu || workloads[w].same_gpu, false};
    }
    const bool any = groups[NO_LABEL].size < cluster->workload_count;
    for (int w = 0; any && w < cluster->workload_count; w++) {
        Group *group = &groups[workloads[w].group];
        if (workloads[w].group == NO_LABEL || group->refused)
            continue;
        workloads[w].same_gpu = group->same_gpu;
        const Conflict conflict = find_conflict(cluster, group->first, w);
        group->refused = conflict.what != NULL;
        if (group->refused)
            faults_add(
                reader->faults, lines[w], "the group '%s' %s: compare %s with %s on line %d; %s",
                excerpt(registry_label_name(cluster->registry, workloads[w].group)).text,
                conflict.what, excerpt(workloads[w].name).text,
                excerpt(workloads[group->first].name).text, lines[group->first], conflict.fix);
    }
    free(groups);
    if (any)
        cluster_gather_groups(cluster);
}
