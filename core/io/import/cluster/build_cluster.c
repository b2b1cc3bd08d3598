#include "core/io/import/cluster/build_cluster.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/import/cluster/stages.h"

/* "gpu-9" comes before "gpu-10". */
static int compare_nodes(const void *left, const void *right)
{
    static const char digits[] = "0123456789";
    const char *a = (*(InventoryNode *const *)left)->name;
    const char *b = (*(InventoryNode *const *)right)->name;
    for (; *a && *b; a++, b++) {
        if (isdigit((unsigned char)*a) && isdigit((unsigned char)*b) &&
            strspn(a, digits) != strspn(b, digits))
            return strspn(a, digits) < strspn(b, digits) ? -1 : 1;
        if (*a != *b)
            break;
    }
    return (unsigned char)*a - (unsigned char)*b;
}

static bool apply_gpu_count(Inventory *inventory, InventoryNode *node)
{
    const int given = node->lists_all_gpus ? 0 : inventory->options->gpus;
    if (given > 0 && given < node->gpu_count)
        return faults_add_at(inventory->faults, node->gpus[node->gpu_count - 1].origin,
                             "%s has a GPU %d, but --gpus is %d; raise it or leave it out",
                             node->name, node->gpu_count - 1, given);
    return given <= 0 || inventory_gpu(inventory, node, given - 1, node->origin);
}

/* Returns the number of nodes selected. They are sorted, because pdsh answers in any order. */
static int select_nodes(Inventory *inventory, InventoryNode **selected)
{
    const char *wanted = inventory->options->node;
    const InventoryNode *picked = wanted ? inventory_find_node(inventory, wanted) : NULL;
    int count = 0;
    for (int n = 0; n < inventory->node_count && !faults_full(inventory->faults); n++) {
        InventoryNode *node = inventory->nodes[n];
        node->in_cluster = NO_NODE;
        if (picked && node != picked)
            inventory_note(inventory, node->name, "left out, because --node picks another");
        else if (node->fault || node->is_repeat)
            continue;
        else if (!node->gpu_count && inventory->node_count > 1 && !picked)
            inventory_note(inventory, node->name, "left out: the input shows no GPU there");
        else if (apply_gpu_count(inventory, node) && node->gpu_count)
            selected[count++] = node;
    }
    qsort(selected, (size_t)count, sizeof(InventoryNode *), compare_nodes);
    return count;
}

/* As faults if no node is left, and otherwise as notes. */
static void report_bad_nodes(Inventory *inventory, bool is_fatal)
{
    for (int n = 0; n < inventory->node_count; n++) {
        const InventoryNode *node = inventory->nodes[n];
        if (node->fault && is_fatal) {
            faults_add_at(inventory->faults, node->fault_origin, "%s", node->fault);
        } else if (node->fault) {
            AUTO(text_free) Text place = {0};
            error_write_place(node->fault_origin, &place);
            inventory_note(inventory, node->name, "left out, with all that runs there: %s%s",
                           text_string(&place), node->fault);
        }
    }
}

static void check_selection(Inventory *inventory, InventoryNode **nodes, int count)
{
    const char *wanted = inventory->options->node;
    report_bad_nodes(inventory, !count);
    if (!count && !inventory->faults->count)
        faults_add(inventory->faults, 0, "the input shows no GPU; " IMPORT_ADVICE);
    else if (wanted && count > 1)
        faults_add_at(inventory->faults, (FileLine){0},
                      "--node %s names none of the input's %d nodes; pick one, such as %s, or "
                      "leave the option out",
                      excerpt(wanted).text, count, nodes[0]->name);
    else if (wanted && count)
        inventory_rename_node(inventory, nodes[0], wanted);
}

/* NULL unless all its GPUs are closed. */
static const char *find_closing_reason(const InventoryNode *node)
{
    for (int g = 0; g < node->gpu_count; g++) {
        if (!node->gpus[g].cordon_reason)
            return NULL;
    }
    return node->gpus[0].cordon_reason;
}

static void set_state(Inventory *inventory, const InventoryNode *node, const InventoryGpu *seen,
                      Gpu *gpu)
{
    if (gpu->whole)
        return;
    const bool unknown = seen->use == USE_UNKNOWN && !seen->instances;
    gpu->whole = seen->use == USE_WHOLE && !seen->instances;
    gpu->cordoned =
        !gpu->whole && (seen->cordon_reason || (unknown && !inventory->options->assume_free));
    if (!gpu->whole && !gpu->cordoned && !unknown)
        return;
    const Excerpt name = inventory_gpu_name(node, seen);
    if (gpu->whole)
        inventory_note(inventory, name.text,
                       "has MIG off, and is left alone: the input does not show its use");
    else if (seen->cordon_reason)
        inventory_note(inventory, find_closing_reason(node) ? node->name : name.text,
                       "cordoned: %s", seen->cordon_reason);
    else if (gpu->cordoned)
        inventory_note(
            inventory, name.text,
            "cordoned: the input shows no instances there, but a GPU with MIG off may be "
            "busy; if it is free, give --assume-free%s",
            node->unknown_use_advice ? node->unknown_use_advice : "");
    else
        inventory_note(inventory, name.text,
                       "treated as empty with MIG on, because of --assume-free");
}

/* People mask UUIDs, as in GPU-xxxx. */
static bool is_real_uuid(const char *uuid)
{
    return uuid && strncmp(uuid, "GPU-", 4) == 0 && uuid[4 + strspn(uuid + 4, "0-")] &&
           !uuid[4 + strspn(uuid + 4, "0123456789abcdefABCDEF-")];
}

static bool has_same_gpus(const InventoryNode *a, const InventoryNode *b)
{
    bool same = a->gpu_count == b->gpu_count;
    for (int g = 0; same && g < a->gpu_count; g++)
        same = is_real_uuid(a->gpus[g].uuid) && inventory_find_uuid(a, a->gpus[g].uuid) == g &&
               inventory_find_uuid(b, a->gpus[g].uuid) != INVENTORY_UNKNOWN;
    return same;
}

static bool is_only_listed(const InventoryNode *node)
{
    return node->offer == OFFER_UNKNOWN && node->manager != MANAGER_SLURM;
}

/* Two nodes that a scheduler knows are both kept, since emulators repeat their UUIDs. */
static void settle_shared_uuid(Inventory *inventory, InventoryNode *first, InventoryNode *second)
{
    InventoryNode *repeat = is_only_listed(second) ? second : first;
    if (is_only_listed(repeat) && has_same_gpus(first, second)) {
        repeat->is_repeat = true;
        inventory_note(inventory, repeat->name,
                       "left out: its GPUs have the UUIDs of %s, so that node was given twice",
                       repeat == first ? second->name : first->name);
    } else {
        inventory_note(inventory, second->name,
                       "has a GPU with the UUID of one on another node; if a node is in the "
                       "input twice, its GPUs and workloads count twice");
    }
}

static void find_repeats(Inventory *inventory)
{
    AUTO(keymap_free) KeyMap first_node = {0};
    for (int n = 0; n < inventory->node_count; n++) {
        InventoryNode *node = inventory->nodes[n];
        int first = n;
        for (int g = 0; g < node->gpu_count && first == n && !node->fault; g++) {
            if (node->gpus[g].uuid)
                first = keymap_intern_name(&first_node, node->gpus[g].uuid, n);
        }
        if (first != n)
            settle_shared_uuid(inventory, inventory->nodes[first], node);
    }
}

static void set_mode(InventoryGpu *seen, Cluster *cluster, int gpu)
{
    const InstanceRecord *first = seen->instances;
    if (first && is_whole_name(first->profile) &&
        ((!first->owner && first->use == INSTANCE_UNKNOWN) ||
         !cluster_set_mode(cluster, gpu, MODE_WHOLE)))
        seen->instances = NULL;
}

static void add_hardware(Inventory *inventory, InventoryNode *const *nodes, int count,
                         Cluster *cluster)
{
    for (int n = 0; n < count; n++) {
        nodes[n]->in_cluster = cluster_add_node(cluster, nodes[n]->name);
        cluster_set_manager(cluster, n, nodes[n]->manager);
        if (nodes[n]->offer != OFFER_UNKNOWN)
            cluster->nodes[n].scheduler = SCHEDULER_KUBERNETES;
        cluster->nodes[n].uniform = nodes[n]->uniform;
        cluster->nodes[n].assumed = nodes[n]->assumed;
        if (find_closing_reason(nodes[n]))
            cluster->nodes[n].reason =
                registry_add_label(cluster->registry, find_closing_reason(nodes[n]));
        for (int i = 0; i < nodes[n]->gpu_count; i++)
            cluster_add_gpu(cluster, nodes[n]->gpus[i].model);
    }
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        const InventoryNode *node = nodes[cluster->gpus[gpu].node];
        InventoryGpu *seen = &node->gpus[cluster_gpu_index(cluster, gpu)];
        cluster->gpus[gpu].uuid = registry_string(cluster->registry, seen->uuid);
        set_mode(seen, cluster, gpu);
        set_state(inventory, node, seen, &cluster->gpus[gpu]);
    }
}

static bool try_building(Inventory *inventory, Cluster *cluster)
{
    AUTO_FREE InventoryNode **nodes = alloc_array(inventory->node_count, sizeof(InventoryNode *));
    const int count = select_nodes(inventory, nodes);
    check_selection(inventory, nodes, count);
    if (inventory->faults->count || !identify_models(inventory, nodes, count, cluster->registry))
        return false;
    add_hardware(inventory, nodes, count, cluster);
    areas_add(inventory, nodes, cluster);
    return add_workloads(inventory, nodes, cluster);
}

/* A try that fails has found bad nodes, which the next one leaves out. */
Cluster *build_cluster(Inventory *inventory)
{
    if (!inventory->options->node)
        find_repeats(inventory);
    while (!inventory->faults->count) {
        Cluster *cluster = cluster_new();
        if (try_building(inventory, cluster))
            return cluster;
        cluster_free(cluster);
    }
    return NULL;
}
