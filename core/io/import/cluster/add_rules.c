/* Gives imported workloads their groups, their services and the rules of their owners. */
#include <stdlib.h>
#include <string.h>

#include "core/io/import/cluster/stages.h"

typedef struct {
    Inventory *inventory;
    Cluster *cluster;
    WorkloadNames *names;
    KeyMap services;    /* by name */
    KeyMap leaders;     /* the first workload of each owner on each node */
    KeyMap group_names; /* those in use */
    NamedPlaces *lists; /* by the inventory's number; NO_LIST until it is needed */
    Text text;
} RuleBuilder;

static int find_service(RuleBuilder *builder, const Service *service)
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

static NamedPlaces name_places(RuleBuilder *builder, int places)
{
    if (builder->lists[places].list == NO_LIST)
        builder->lists[places] = areas_name_places(
            builder->inventory, owner_table_list(&builder->inventory->owners, places),
            builder->cluster);
    return builder->lists[places];
}

static void restrict_workload(RuleBuilder *builder, int workload, const InstanceRecord *record,
                              const OwnerRules *rules)
{
    Inventory *inventory = builder->inventory;
    Cluster *cluster = builder->cluster;
    Workload *own = &cluster->workloads[workload];
    if (name_places(builder, rules->only_on).are_all)
        return;
    const int list = name_places(builder, rules->only_on).list;
    if (!registry_list(cluster->registry, list)->count && !slot_pending(cluster->at[workload])) {
        if (!own->pinned)
            inventory_note_owner(inventory, record->owner_namespace, record->owner,
                                 "pinned: its rules allow a new copy on no node in the input");
        own->pinned = true;
        return;
    }
    own->only_on = list;
    if (!registry_list(cluster->registry, list)->count)
        inventory_note_owner(inventory, record->owner_namespace, record->owner,
                             "fits nowhere: its rules allow no node in the input");
    for (KeptOffCause cause = 0; cause < KEPT_OFF_COUNT; cause++) {
        const int off =
            rules->kept_off[cause] ? name_places(builder, rules->kept_off[cause]).list : NO_LIST;
        if (off != NO_LIST && registry_list(cluster->registry, off)->count)
            own->kept_off.by[cause] = off;
    }
}

static void apply_rules(RuleBuilder *builder, int workload, const InstanceRecord *record,
                        const OwnerRules *rules)
{
    Workload *own = &builder->cluster->workloads[workload];
    own->service = rules->service ? find_service(builder, rules->service) : NO_SERVICE;
    own->priority = rules->priority;
    own->has_priority = rules->priority != 0;
    own->pinned = rules->pinned;
    own->has_load_seconds = rules->load_seconds >= 1;
    own->load_seconds = own->has_load_seconds ? rules->load_seconds : 0;
    own->job = rules->job;
    own->restartable = rules->restartable;
    own->has_end = rules->has_end && !slot_pending(builder->cluster->at[workload]);
    own->ends_in = own->has_end ? rules->ends_in : 0;
    if (rules->reason && slot_pending(builder->cluster->at[workload]))
        own->reason = registry_add_label(builder->cluster->registry, rules->reason);
    if (rules->only_on != ANYWHERE)
        restrict_workload(builder, workload, record, rules);
}

static int add_group(RuleBuilder *builder, const InstanceRecord *record, const char *node)
{
    Text *name = &builder->text;
    workload_names_add_owner(builder->names, record, text_clear(name));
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
static void join_group(RuleBuilder *builder, int workload, const InstanceRecord *record,
                       const OwnerRules *rules)
{
    Cluster *cluster = builder->cluster;
    const Slot at = cluster->at[workload];
    Text *key = &builder->text;
    text_addf(text_clear(key), "%d\n", slot_pending(at) ? NO_NODE : cluster->gpus[at.gpu].node);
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
        bool requests_differ;
        bool quotas_differ;
    } Replicas;
    AUTO_FREE Replicas *all = alloc_array(cluster->service_count, sizeof *all);
    for (int w = 0; w < cluster->workload_count; w++) {
        const Workload *own = &cluster->workloads[w];
        if (own->service == NO_SERVICE)
            continue;
        Replicas *replicas = &all[own->service];
        replicas->first = replicas->first ? replicas->first : own;
        replicas->priority_differs |= own->priority != replicas->first->priority;
        replicas->only_on_differs |=
            own->only_on != replicas->first->only_on ||
            memcmp(&own->kept_off, &replicas->first->kept_off, sizeof own->kept_off) != 0;
        replicas->requests_differ |= own->requests != replicas->first->requests;
        replicas->quotas_differ |=
            memcmp(&own->quotas, &replicas->first->quotas, sizeof own->quotas) != 0;
    }
    for (int w = 0; w < cluster->workload_count; w++) {
        Workload *own = &cluster->workloads[w];
        if (own->service == NO_SERVICE)
            continue;
        Service *service = &cluster->services[own->service];
        const Replicas *replicas = &all[own->service];
        if (!replicas->priority_differs) {
            service->priority = own->priority;
            own->priority = 0;
            own->has_priority = false;
        }
        if (!replicas->only_on_differs) {
            service->only_on = own->only_on;
            service->kept_off = own->kept_off;
            own->only_on = NO_LIST;
            own->kept_off = (KeptOff){0};
        }
        if (!replicas->requests_differ) {
            service->requests = own->requests;
            own->requests = NO_AMOUNTS;
        }
        if (!replicas->quotas_differ) {
            service->quotas = own->quotas;
            own->quotas = (QuotaSet){0};
            own->has_quotas = false;
        }
    }
}

void add_rules(Inventory *inventory, InventoryNode *const *nodes,
               const InstanceRecord *const *records, WorkloadNames *names, Cluster *cluster)
{
    AUTO_FREE const OwnerRules **owners =
        alloc_array(cluster->workload_count, sizeof(const OwnerRules *));
    RuleBuilder builder = {
        .inventory = inventory,
        .cluster = cluster,
        .names = names,
        .lists = alloc_array((size_t)inventory->owners.list_count + 1, sizeof(NamedPlaces))};
    for (int w = 0; w < cluster->workload_count; w++) {
        const InstanceRecord *record = records[w];
        const OwnerRules *rules =
            owner_table_find(&inventory->owners, record->owner_namespace, record->owner);
        owners[w] = rules;
        if (rules)
            apply_rules(&builder, w, record, rules);
        else if (!slot_pending(cluster->at[w]))
            cluster->workloads[w].job =
                cluster_node_of(cluster, cluster->at[w].gpu)->manager == MANAGER_SLURM;
        if (record->owner)
            join_group(&builder, w, record, rules);
    }
    add_resources(inventory, nodes, owners, cluster);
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
