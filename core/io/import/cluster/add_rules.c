#include "core/io/import/cluster/add_rules.h"

#include <stdlib.h>

#include "core/io/import/cluster/areas.h"

typedef struct {
    Inventory *inventory;
    Cluster *cluster;
    WorkloadNames *names;
    KeyMap services;    /* by name */
    KeyMap leaders;     /* the first workload of each owner on each node */
    KeyMap group_names; /* those in use */
    int *lists;         /* in the registry, by the inventory's number; or -1 */
    Text text;
} Builder;

static int find_service(Builder *builder, const Service *service)
{
    Cluster *cluster = builder->cluster;
    const int index = keymap_intern_name(&builder->services, service->name, cluster->service_count);
    if (index == cluster->service_count) {
        cluster_add_service(cluster, service->name);
        const char *name = cluster->services[index].name;
        cluster->services[index] = *service;
        cluster->services[index].name = name;
    }
    return index;
}

static void restrict_workload(Builder *builder, int workload, int places)
{
    Cluster *cluster = builder->cluster;
    Workload *own = &cluster->workloads[workload];
    if (builder->lists[places] < 0)
        builder->lists[places] = areas_name_places(
            builder->inventory, owner_table_list(&builder->inventory->owners, places), cluster);
    const int list = builder->lists[places];
    if (list == NO_LIST || registry_list(cluster->registry, list)->count) {
        own->only_on = list;
    } else if (!own->pinned) {
        own->pinned = true;
        inventory_note(builder->inventory, own->name,
                       "pinned: its rules allow a new copy on no node in the input");
    }
}

static void apply_rules(Builder *builder, int workload, const OwnerRules *rules)
{
    Workload *own = &builder->cluster->workloads[workload];
    own->service = rules->service ? find_service(builder, rules->service) : NO_SERVICE;
    own->priority = rules->priority;
    own->has_priority = rules->priority != 0;
    own->pinned = rules->pinned;
    own->job = rules->job;
    own->restartable = rules->restartable;
    own->has_end = rules->has_end && !slot_pending(builder->cluster->at[workload]);
    own->ends_in = own->has_end ? rules->ends_in : 0;
    if (rules->only_on != ANYWHERE)
        restrict_workload(builder, workload, rules->only_on);
}

static int add_group(Builder *builder, const InstanceRecord *record, const char *node)
{
    Text *name = &builder->text;
    text_truncate(name, 0);
    workload_names_add_owner(builder->names, record, name);
    const int count = (int)builder->group_names.count;
    const size_t length = name->length;
    for (int tries = 0; keymap_intern_name(&builder->group_names, name->bytes, count) != count;
         tries++) {
        text_truncate(name, length);
        text_addf(name, "@%s", excerpt(node).text);
        if (tries)
            text_addf(name, "-%d", count + tries);
    }
    return registry_add_label(builder->cluster->registry, name->bytes);
}

/* An owner's instances on one node are a group, as are those that it waits for. */
static void join_group(Builder *builder, int workload, const InstanceRecord *record,
                       const OwnerRules *rules)
{
    Cluster *cluster = builder->cluster;
    const Slot at = cluster->at[workload];
    Text *key = &builder->text;
    text_truncate(key, 0);
    text_addf(key, "%d\n", slot_pending(at) ? NO_NODE : cluster->gpus[at.gpu].node);
    owner_add_key(record->owner_namespace, record->owner, key);
    const int first = keymap_intern_name(&builder->leaders, key->bytes, workload);
    if (first == workload)
        return;
    Workload *leader = &cluster->workloads[first];
    if (leader->group == NO_LABEL) {
        leader->group = add_group(
            builder, record, slot_pending(at) ? "pending" : cluster_node_of(cluster, at.gpu)->name);
        leader->same_gpu = rules && rules->same_gpu;
    }
    cluster->workloads[workload].group = leader->group;
}

/* A rule may tie only some of a pod's instances to one GPU, or a layout may have been assumed. */
static void settle_same_gpu(Inventory *inventory, Cluster *cluster, Members members)
{
    if (!cluster->workloads[members.first].same_gpu)
        return;
    bool apart = false;
    for (int w = members.first; w < members.end; w++)
        apart |= cluster->at[w].gpu != cluster->at[members.first].gpu;
    for (int w = members.first; w < members.end; w++) {
        cluster->workloads[w].same_gpu = !apart;
        cluster->workloads[w].pinned |= apart;
    }
    if (apart)
        inventory_note(inventory, cluster->workloads[members.first].name,
                       "pinned: only some of its instances must share a GPU, which a scenario "
                       "cannot say");
}

/* What all the replicas of a service have in common is stated once, on the service. */
static void move_rules_to_services(Cluster *cluster)
{
    typedef struct {
        const Workload *first;
        bool priority_differs;
        bool only_on_differs;
    } Replicas;
    AUTO_FREE Replicas *all = alloc_array(cluster->service_count, sizeof *all);
    for (int w = 0; w < cluster->workload_count; w++) {
        const Workload *own = &cluster->workloads[w];
        if (own->service == NO_SERVICE)
            continue;
        Replicas *replicas = &all[own->service];
        replicas->first = replicas->first ? replicas->first : own;
        replicas->priority_differs |= own->priority != replicas->first->priority;
        replicas->only_on_differs |= own->only_on != replicas->first->only_on;
    }
    for (int w = 0; w < cluster->workload_count; w++) {
        Workload *own = &cluster->workloads[w];
        if (own->service != NO_SERVICE && !all[own->service].priority_differs) {
            cluster->services[own->service].priority = own->priority;
            own->priority = 0;
            own->has_priority = false;
        }
        if (own->service != NO_SERVICE && !all[own->service].only_on_differs) {
            cluster->services[own->service].only_on = own->only_on;
            own->only_on = NO_LIST;
        }
    }
}

void add_rules(Inventory *inventory, const InstanceRecord *const *records, WorkloadNames *names,
               Cluster *cluster)
{
    Builder builder = {.inventory = inventory,
                       .cluster = cluster,
                       .names = names,
                       .lists = alloc_filled((size_t)inventory->owners.list_count + 1, -1)};
    for (int w = 0; w < cluster->workload_count; w++) {
        const InstanceRecord *record = records[w];
        const OwnerRules *rules =
            owner_table_find(&inventory->owners, record->owner_namespace, record->owner);
        if (rules)
            apply_rules(&builder, w, rules);
        else if (!slot_pending(cluster->at[w]))
            cluster->workloads[w].job =
                cluster_node_of(cluster, cluster->at[w].gpu)->manager == MANAGER_SLURM;
        if (record->owner)
            join_group(&builder, w, record, rules);
    }
    cluster_gather_groups(cluster);
    for (int w = 0; w < cluster->workload_count; w = cluster_members(cluster, w).end)
        settle_same_gpu(inventory, cluster, cluster_members(cluster, w));
    move_rules_to_services(cluster);
    keymap_free(&builder.services);
    keymap_free(&builder.leaders);
    keymap_free(&builder.group_names);
    free(builder.lists);
    text_free(&builder.text);
}
