#include "core/place/exact/sites.h"

#include <stdlib.h>

#include "core/model/area.h"

/* By GPU, the same number for those that the same only_on lists name. The caller frees it. */
static int *split_by_lists(const Cluster *cluster, const Classes *classes)
{
    int *part = alloc_array(cluster->gpu_count, sizeof *part);
    bool *done = alloc_array((size_t)cluster->registry->list_count + 1, sizeof *done);
    for (const Class *class = classes->items; class != END_OF(classes->items, classes->count);
         class ++) {
        const int list = cluster_only_on(cluster, class->sample);
        if (list == NO_LIST || done[list] || !class_arrives(class))
            continue;
        done[list] = true;
        int *renamed = alloc_filled(2 * (size_t)cluster->gpu_count, -1);
        for (int g = 0, count = 0; g < cluster->gpu_count; g++) {
            int *name = &renamed[2 * part[g] + area_list_has(cluster, list, g)];
            part[g] = *name = *name < 0 ? count++ : *name;
        }
        free(renamed);
    }
    free(done);
    return part;
}

static bool zones_matter(const Cluster *cluster, const Detail *detail)
{
    bool matter = false;
    for (int s = 0; detail && s < cluster->service_count; s++)
        matter |= detail->services[s] && cluster->services[s].max_per[LEVEL_ZONE] != NO_LIMIT;
    return matter;
}

Sites sites_new(const Problem *problem, const Classes *classes, const Detail *detail)
{
    const Cluster *cluster = problem->cluster;
    const bool zoned = zones_matter(cluster, detail);
    Sites sites = {.of = split_by_lists(cluster, classes)};
    int *last_node = alloc_filled(cluster->gpu_count, NO_NODE); /* by site */
    int capacity = 0;
    sites.items = alloc_reserve(NULL, &capacity, 1, sizeof(Site));
    KeyMap index = {0};
    for (int g = 0; g < cluster->gpu_count; g++) {
        const Naming naming = detail ? detail->gpus[g] : NAMED_NOT;
        const int node = cluster->gpus[g].node;
        const int key[] = {
            cluster->gpus[g].model, sites.of[g], zoned ? cluster->nodes[node].zone : NO_LABEL,
            naming >= NAMED_BY_NODE ? node : NO_NODE, naming == NAMED_BY_GPU ? g : NO_GPU};
        const int site = sites.of[g] = keymap_intern(&index, key, sizeof key, sites.count);
        if (site == sites.count)
            ARRAY_PUSH(
                sites.items, sites.count, capacity,
                (Site){g, {naming == NAMED_BY_GPU, naming >= NAMED_BY_NODE, zoned}, {0, 0, 1}});
        sites.items[site].domains[LEVEL_GPU]++;
        sites.items[site].domains[LEVEL_NODE] += last_node[site] != node;
        last_node[site] = node;
    }
    keymap_free(&index);
    free(last_node);
    return sites;
}

void sites_free(Sites *sites)
{
    free(sites->items);
    free(sites->of);
    *sites = (Sites){0};
}
