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
        if (picked && node != picked)
            inventory_note(inventory, node->name, "left out, because --node picks another");
        else if (!node->gpu_count && inventory->node_count > 1 && !picked)
            inventory_note(inventory, node->name, "left out: the input shows no GPU there");
        else if (apply_gpu_count(inventory, node) && node->gpu_count)
            selected[count++] = node;
    }
    qsort(selected, (size_t)count, sizeof(InventoryNode *), compare_nodes);
    return count;
}

static void check_selection(Inventory *inventory, InventoryNode **nodes, int count)
{
    const char *wanted = inventory->options->node;
    if (!count && !inventory->faults->count)
        faults_add(inventory->faults, 0, "the input shows no GPU; " IMPORT_ADVICE);
    else if (wanted && count > 1)
        faults_add_at(inventory->faults, (FileLine){0},
                      "--node %s names none of the input's %d nodes; pick one, such as %s, or "
                      "leave the option out",
                      excerpt(wanted).text, count, nodes[0]->name);
    else if (wanted && count)
        nodes[0]->name = inventory_node_name(inventory, wanted);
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
        inventory_note(inventory, name.text, "used whole, with MIG off, and left alone");
    else if (seen->cordon_reason)
        inventory_note(inventory, name.text, "cordoned: %s", seen->cordon_reason);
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

/* Not a fault, since people mask UUIDs and emulators repeat them. */
static void note_repeats(Inventory *inventory, InventoryNode *const *nodes, int count)
{
    AUTO(keymap_free) KeyMap first_node = {0};
    for (int n = 0; n < count; n++) {
        for (int i = 0; i < nodes[n]->gpu_count; i++) {
            const char *uuid = nodes[n]->gpus[i].uuid;
            if (uuid && keymap_intern_name(&first_node, uuid, n) != n)
                inventory_note(
                    inventory, nodes[n]->name,
                    "has a GPU with the UUID of one on another node; if a node is in the "
                    "input twice, its GPUs and workloads count twice");
        }
    }
}

static void add_hardware(Inventory *inventory, InventoryNode *const *nodes, int count,
                         Cluster *cluster)
{
    for (int n = 0; n < count; n++) {
        nodes[n]->in_cluster = cluster_add_node(cluster, nodes[n]->name);
        cluster_set_manager(cluster, n, nodes[n]->manager);
        if (nodes[n]->offer != OFFER_UNKNOWN)
            cluster->nodes[n].scheduler = SCHEDULER_KUBERNETES;
        cluster->nodes[n].steered = nodes[n]->steered;
        cluster->nodes[n].uniform = nodes[n]->uniform;
        cluster->nodes[n].assumed = nodes[n]->assumed;
        for (int i = 0; i < nodes[n]->gpu_count; i++) {
            const InventoryGpu *seen = &nodes[n]->gpus[i];
            const int gpu = cluster_add_gpu(cluster, seen->model);
            cluster->gpus[gpu].uuid = registry_string(cluster->registry, seen->uuid);
            set_state(inventory, nodes[n], seen, &cluster->gpus[gpu]);
        }
    }
}

Cluster *build_cluster(Inventory *inventory)
{
    Cluster *cluster = cluster_new();
    AUTO_FREE InventoryNode **nodes = alloc_array(inventory->node_count, sizeof(InventoryNode *));
    const int count = select_nodes(inventory, nodes);
    check_selection(inventory, nodes, count);
    if (!inventory->faults->count)
        identify_models(inventory, nodes, count, cluster->registry);
    if (!inventory->faults->count) {
        note_repeats(inventory, nodes, count);
        add_hardware(inventory, nodes, count, cluster);
        areas_add(inventory, nodes, cluster);
        add_workloads(inventory, nodes, cluster);
    }
    if (!inventory->faults->count)
        return cluster;
    cluster_free(cluster);
    return NULL;
}
