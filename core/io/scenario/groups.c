#include "core/io/scenario/groups.h"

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

static void finish_group(ScenarioReader *reader, Members members, const KeyMap *lines)
{
    const Cluster *cluster = reader->cluster;
    Workload *workloads = cluster->workloads;
    Workload *first = &workloads[members.first];
    for (int m = members.first + 1; m < members.end; m++)
        first->same_gpu |= workloads[m].same_gpu;
    for (int m = members.first + 1; m < members.end; m++) {
        workloads[m].same_gpu = first->same_gpu;
        const Conflict conflict = find_conflict(cluster, members.first, m);
        if (!conflict.what)
            continue;
        faults_add(reader->faults, keymap_get_name(lines, workloads[m].name),
                   "the group '%s' %s: compare %s with %s on line %d; %s",
                   excerpt(registry_label_name(cluster->registry, first->group)).text,
                   conflict.what, excerpt(workloads[m].name).text, excerpt(first->name).text,
                   keymap_get_name(lines, first->name), conflict.fix);
        return;
    }
}

void reader_finish_groups(ScenarioReader *reader, const KeyMap *lines)
{
    cluster_gather_groups(reader->cluster);
    for (int w = 0; w < reader->cluster->workload_count;) {
        const Members members = cluster_members(reader->cluster, w);
        finish_group(reader, members, lines);
        w = members.end;
    }
}
