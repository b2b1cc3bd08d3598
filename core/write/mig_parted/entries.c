#include "core/write/mig_parted/entries.h"

#include <string.h>

#include "core/write/report/step_facts.h"

static GpuContents of_idle(const Cluster *cluster, int gpu, const IdleInstance *idle, int count)
{
    const GpuModel *model = cluster_model(cluster, gpu);
    GpuContents contents = {.model = (unsigned char)cluster->gpus[gpu].model,
                            .enabled = !cluster_mig_is_off(cluster, gpu)};
    for (int i = 0; i < count && contents.enabled; i++)
        contents.count[idle[i].profile - model->profiles][0]++;
    return contents;
}

GpuContents entries_contents(const Board *board, int gpu)
{
    const Cluster *cluster = board->cluster;
    IdleInstance idle[MODEL_MAX_SLICES];
    GpuContents contents = of_idle(cluster, gpu, idle, board_idle(board, gpu, idle));
    Instance instances[MODEL_MAX_SLICES];
    for (int i = contents.enabled ? board_instances(board, gpu, instances) : 0; i-- > 0;) {
        const Instance *own = &instances[i];
        const ComputeSplit split = cluster_split(cluster, own->workload, own->slot);
        unsigned char *count =
            contents.count[cluster_profile_at(cluster, own->workload, own->slot) -
                           cluster_model(cluster, gpu)->profiles];
        if (!split.counts)
            count[0]++;
        for (int size = 1; size <= SPLIT_MAX_SLICES; size++)
            count[size] += (unsigned char)split_count(split, size);
    }
    return contents;
}

bool entries_are_empty(const GpuContents *contents)
{
    static const GpuContents none;
    return memcmp(contents->count, none.count, sizeof none.count) == 0;
}

static void add_entry(const Cluster *cluster, const GpuContents *contents, const char *devices,
                      Text *out)
{
    const GpuModel *model = cluster->registry->models[contents->model];
    text_addf(out, "    - devices: %s\n      mig-enabled: %s\n", devices,
              contents->enabled ? "true" : "false");
    text_add(out, contents->enabled ? "      mig-devices:\n" : "");
    for (int p = 0; p < model->profile_count; p++) {
        if (contents->count[p][0])
            text_addf(out, "        \"%s\": %d\n", model->profiles[p].name, contents->count[p][0]);
        for (int size = SPLIT_MAX_SLICES; size > 0; size--) {
            if (contents->count[p][size])
                text_addf(out, "        \"%dc.%s\": %d\n", size, model->profiles[p].name,
                          contents->count[p][size]);
        }
    }
}

void entries_add(const Cluster *cluster, const GpuContents *contents, int count, Text *out)
{
    AUTO_FREE Text *devices = alloc_array(count, sizeof *devices);
    AUTO(keymap_free) KeyMap first_like = {0};
    for (int i = 0; i < count; i++) {
        Text *list = &devices[keymap_intern(&first_like, &contents[i], sizeof contents[i], i)];
        text_addf(list, "%s%d", list->length ? ", " : "[", i);
    }
    for (int i = 0; i < count; i++) {
        if (devices[i].length && !contents[i].left_out) {
            text_add_char(&devices[i], ']');
            add_entry(cluster, &contents[i], devices[i].bytes, out);
        }
        text_free(&devices[i]);
    }
}

void entries_add_repartition(const Cluster *cluster, const Schedule *schedule, const Step *step,
                             Text *out)
{
    const Node *node = &cluster->nodes[step->node];
    AUTO_FREE GpuContents *contents = alloc_array(node->gpu_count, sizeof *contents);
    for (int i = 0; i < node->gpu_count; i++) {
        IdleInstance made[MODEL_MAX_SLICES];
        const int gpu = node->first_gpu + i;
        contents[i] =
            of_idle(cluster, gpu, made, step_instances(cluster, schedule, step, gpu, made));
        /* Only a rollback can ask for a GPU with no instance. */
        contents[i].left_out = contents[i].enabled && entries_are_empty(&contents[i]);
    }
    entries_add(cluster, contents, node->gpu_count, out);
}
