#include "core/edit/relayout.h"

#include <stdlib.h>
#include <string.h>

#include "core/model/rules.h"

bool relayout_check(const Cluster *cluster, int node, Error *error)
{
    const Node *own = &cluster->nodes[node];
    if (!manager_is_static(own->manager))
        return error_set(error, ERROR_INPUT,
                         "%s has no fixed layout: each workload gets a new instance", own->name);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(cluster->at[w]) && cluster->gpus[cluster->at[w].gpu].node == node)
            return error_set(error, ERROR_INPUT, "%s still has %s; empty the node first", own->name,
                             cluster->workloads[w].name);
    }
    bool open = false;
    for (int i = 0; i < own->gpu_count; i++)
        open |= !gpu_closed(&cluster->gpus[own->first_gpu + i]);
    return open || error_set(error, ERROR_INPUT,
                             "%s is cordoned, drained or used whole; undrain it first", own->name);
}

/* Adds one word, "2x1g.10gb" or "1g.10gb", to the counts by profile. */
static bool read_word(const GpuModel *model, const char *word, int *counts, Error *error)
{
    char *rest;
    const long number = strtol(word, &rest, 10);
    const bool counted = *rest == 'x' && number > 0;
    const Profile *profile = model_profile_or_alias(model, counted ? rest + 1 : word);
    if (!profile)
        return error_set(error, ERROR_INPUT,
                         "the %s has no profile '%s'; write PROFILE, or 2xPROFILE for two",
                         model->name, word);
    counts[profile - model->profiles] += !counted                    ? 1
                                         : number > MODEL_MAX_SLICES ? MODEL_MAX_SLICES + 1
                                                                     : (int)number;
    return true;
}

/* Places what `counts` has left, from profile `index` and its start number `from` on. */
static bool fit(const GpuModel *model, int *counts, int index, int from, Occupancy taken,
                GpuLayout *layout)
{
    if (index == model->profile_count)
        return true;
    if (!counts[index])
        return fit(model, counts, index + 1, 0, taken, layout);
    const Profile *profile = &model->profiles[index];
    bool fits = false;
    counts[index]--;
    for (int i = from; !fits && i < profile->start_count; i++) {
        Occupancy after = taken;
        if (rules_check(model, &taken, profile, profile->starts[i], NULL) != REFUSAL_NONE)
            continue;
        occupancy_add(&after, model, profile, profile->starts[i]);
        fits = fit(model, counts, index, i + 1, after, layout);
        if (fits)
            layout->profile_at[model_slice(model, profile->starts[i])] = (uint8_t)(index + 1);
    }
    counts[index]++;
    return fits;
}

static bool read_layout(const GpuModel *model, const char *typed, GpuLayout *layout, Error *error)
{
    int counts[MODEL_MAX_PROFILES] = {0};
    AUTO_FREE char *words = alloc_string(typed);
    char *rest = NULL;
    bool read = true;
    for (char *word = strtok_r(words, " ,", &rest); read && word;
         word = strtok_r(NULL, " ,", &rest))
        read = read_word(model, word, counts, error);
    *layout = (GpuLayout){0};
    return read && (fit(model, counts, 0, 0, (Occupancy){0}, layout) ||
                    error_set(error, ERROR_INPUT,
                              "these do not fit together on one %s; leave some out", model->name));
}

static bool check_node(const Cluster *cluster, const Node *node, Error *error)
{
    const char *only = NULL;
    for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++) {
        const GpuModel *model = cluster_model(cluster, gpu);
        bool empty = true;
        if (cluster_mig_is_off(cluster, gpu))
            continue;
        for (int slice = 0; slice < model->memory; slice++) {
            const int index = cluster->gpus[gpu].layout.profile_at[slice] - 1;
            if (index < 0)
                continue;
            if (node->uniform && only && strcmp(only, model->profiles[index].name) != 0)
                return error_set(error, ERROR_INPUT,
                                 "%s is uniform; give all its GPUs instances of one profile",
                                 node->name);
            only = model->profiles[index].name;
            empty = false;
        }
        if (empty)
            return error_set(error, ERROR_INPUT, "GPU %d would have no instance; each needs one",
                             gpu - node->first_gpu);
    }
    return true;
}

bool relayout_apply(Cluster *cluster, Area area, const char *typed, Error *error)
{
    for (int gpu = NO_GPU; (gpu = area_next_gpu(cluster, area, gpu)) != NO_GPU;) {
        if (!cluster_mig_is_off(cluster, gpu) &&
            !read_layout(cluster_model(cluster, gpu), typed, &cluster->gpus[gpu].layout, error))
            return false;
    }
    return check_node(cluster, cluster_node_of(cluster, area_next_gpu(cluster, area, NO_GPU)),
                      error);
}

void relayout_write(const GpuModel *model, const GpuLayout *layout, Text *out)
{
    const char *separator = "";
    for (int p = 0; p < model->profile_count; p++) {
        int count = 0;
        for (int slice = 0; slice < model->memory; slice++)
            count += layout->profile_at[slice] == p + 1;
        if (!count)
            continue;
        text_add(out, separator);
        if (count > 1)
            text_addf(out, "%dx", count);
        text_add(out, model->profiles[p].name);
        separator = " ";
    }
}
