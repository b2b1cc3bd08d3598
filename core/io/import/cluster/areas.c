/* The zones and pools of an imported cluster, and lists of places in their names. */
#include <stdlib.h>
#include <string.h>

#include "core/io/import/cluster/stages.h"

typedef struct {
    Inventory *inventory;
    Registry *registry;
    KeyMap taken;  /* names of nodes, zones and pools */
    KeyMap labels; /* by kind and name in the dump */
} Namer;

static int find_label(Namer *namer, const char *kind, const char *name)
{
    if (!name)
        return NO_LABEL;
    AUTO(text_free) Text key = text_format("%s-%s", kind, name);
    int label = keymap_get_name(&namer->labels, key.bytes);
    if (label < 0) {
        AUTO(text_free) Text unique = {0};
        text_add(&unique, keymap_get_name(&namer->taken, name) < 0 ? name : key.bytes);
        for (int number = 2; keymap_get_name(&namer->taken, unique.bytes) >= 0; number++)
            text_addf(text_clear(&unique), "%s-%d", key.bytes, number);
        if (strcmp(unique.bytes, name) != 0)
            inventory_note(namer->inventory, NULL,
                           "the %s %s is called %s, because a node or a zone has its name", kind,
                           name, unique.bytes);
        keymap_intern_name(&namer->taken, unique.bytes, 0);
        label = registry_add_label(namer->registry, unique.bytes);
        keymap_intern_name(&namer->labels, key.bytes, label);
    }
    return label;
}

void areas_add(Inventory *inventory, InventoryNode *const *nodes, Cluster *cluster)
{
    Namer namer = {.inventory = inventory, .registry = cluster->registry};
    for (int n = 0; n < cluster->node_count; n++)
        keymap_intern_name(&namer.taken, nodes[n]->name, 0);
    for (int n = 0; n < cluster->node_count; n++)
        cluster->nodes[n].zone = find_label(&namer, "zone", nodes[n]->zone);
    for (int n = 0; n < cluster->node_count; n++)
        cluster->nodes[n].pool = find_label(&namer, "pool", nodes[n]->pool);
    keymap_free(&namer.taken);
    keymap_free(&namer.labels);
}

typedef enum { NODE_BARRED, NODE_ALLOWED, NODE_NAMED, NODE_UNUSABLE } NodeState;

typedef struct {
    Cluster *cluster;
    NodeState *states; /* by node */
    int *labels;
    int count;
    int capacity;
} Listing;

static bool is_usable(const Cluster *cluster, const Node *node)
{
    for (int g = 0; g < node->gpu_count; g++) {
        if (!cluster->gpus[node->first_gpu + g].whole)
            return true;
    }
    return false;
}

static void add_name(Listing *listing, const char *name)
{
    ARRAY_PUSH(listing->labels, listing->count, listing->capacity,
               registry_add_label(listing->cluster->registry, name));
}

/* Names each pool, or each zone, that has no barred node. */
static void name_areas(Listing *listing, bool zones)
{
    const Cluster *cluster = listing->cluster;
    AUTO_FREE NodeState *areas =
        alloc_array((size_t)cluster->registry->label_count + 1, sizeof *areas);
    for (int label = 1; label <= cluster->registry->label_count; label++)
        areas[label] = NODE_ALLOWED;
    for (int n = 0; n < cluster->node_count; n++) {
        if (listing->states[n] == NODE_BARRED)
            areas[zones ? cluster->nodes[n].zone : cluster->nodes[n].pool] = NODE_BARRED;
    }
    for (int n = 0; n < cluster->node_count; n++) {
        const int label = zones ? cluster->nodes[n].zone : cluster->nodes[n].pool;
        if (listing->states[n] != NODE_ALLOWED || areas[label] == NODE_BARRED)
            continue;
        if (areas[label] == NODE_ALLOWED)
            ARRAY_PUSH(listing->labels, listing->count, listing->capacity, label);
        areas[label] = listing->states[n] = NODE_NAMED;
    }
}

NamedPlaces areas_name_places(const Inventory *inventory, PlaceList list, Cluster *cluster)
{
    Listing listing = {.cluster = cluster,
                       .states = alloc_array(cluster->node_count, sizeof(NodeState))};
    for (const Place *place = list.places; place != END_OF(list.places, list.count); place++) {
        const InventoryNode *node = inventory->nodes[place->node];
        if (node->in_cluster == NO_NODE)
            continue;
        if (place->gpu == ALL_GPUS) {
            listing.states[node->in_cluster] = NODE_ALLOWED;
            continue;
        }
        AUTO(text_free) Text name = {0};
        cluster_add_gpu_name(cluster, cluster->nodes[node->in_cluster].first_gpu + place->gpu,
                             &name);
        add_name(&listing, name.bytes);
    }
    bool bars_some = false;
    for (int n = 0; n < cluster->node_count; n++) {
        if (!is_usable(cluster, &cluster->nodes[n]))
            listing.states[n] = NODE_UNUSABLE;
        bars_some |= listing.states[n] == NODE_BARRED;
    }
    name_areas(&listing, false);
    name_areas(&listing, true);
    for (int n = 0; n < cluster->node_count; n++) {
        if (listing.states[n] == NODE_ALLOWED)
            add_name(&listing, cluster->nodes[n].name);
    }
    const int number = registry_add_list(cluster->registry, listing.labels, listing.count);
    free(listing.labels);
    free(listing.states);
    return (NamedPlaces){number, .are_all = !bars_some};
}
