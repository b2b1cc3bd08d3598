/* Comparison of two clusters by content, since their registries may number things differently. */
#include <string.h>

#include "core/model/cluster.h"

static bool same_string(const char *a, const char *b)
{
    return a == b || (a && b && strcmp(a, b) == 0);
}

static bool same_profile(const Profile *a, const Profile *b)
{
    return same_string(a->name, b->name) && a->id == b->id && a->compute == b->compute &&
           a->memory == b->memory && a->start_count == b->start_count &&
           memcmp(a->starts, b->starts, (size_t)a->start_count * sizeof a->starts[0]) == 0;
}

static bool same_model(const GpuModel *a, const GpuModel *b)
{
    if (a == b)
        return true;
    bool same = same_string(a->name, b->name) && a->compute == b->compute &&
                a->memory == b->memory && a->unit == b->unit &&
                a->profile_count == b->profile_count;
    for (int p = 0; same && p < a->profile_count; p++)
        same = same_profile(&a->profiles[p], &b->profiles[p]);
    return same;
}

static bool models_within(const Registry *a, ModelSet in_a, const Registry *b, ModelSet in_b)
{
    for (int i = 0; in_a && i < a->model_count; i++) {
        bool found = !(in_a >> i & 1);
        for (int j = 0; !found && j < b->model_count; j++)
            found = in_b >> j & 1 && same_model(a->models[i], b->models[j]);
        if (!found)
            return false;
    }
    return true;
}

static bool same_need(const Cluster *a, const Cluster *b, int workload)
{
    const Need *x = cluster_need(a, workload);
    const Need *y = cluster_need(b, workload);
    return x == y ||
           (same_string(x->profile, y->profile) && x->llm.parameters == y->llm.parameters &&
            x->llm.precision == y->llm.precision && x->llm.layers == y->llm.layers &&
            x->llm.dimension == y->llm.dimension && x->llm.tokens == y->llm.tokens &&
            models_within(a->registry, x->models, b->registry, y->models) &&
            models_within(b->registry, y->models, a->registry, x->models));
}

static bool same_gpu(const Gpu *a, const Gpu *b)
{
    return a->node == b->node && a->cordoned == b->cordoned && a->drained == b->drained &&
           a->whole == b->whole && same_string(a->uuid, b->uuid);
}

static bool same_workload(const Workload *a, const Workload *b)
{
    return same_string(a->name, b->name) && a->pinned == b->pinned &&
           a->start_assumed == b->start_assumed && a->has_load_seconds == b->has_load_seconds &&
           (!a->has_load_seconds || a->load_seconds == b->load_seconds);
}

bool cluster_equal(const Cluster *a, const Cluster *b)
{
    bool same = same_string(a->name, b->name) && same_string(a->description, b->description) &&
                a->node_count == b->node_count && a->gpu_count == b->gpu_count &&
                a->workload_count == b->workload_count;
    for (int n = 0; same && n < a->node_count; n++)
        same = same_string(a->nodes[n].name, b->nodes[n].name);
    for (int g = 0; same && g < a->gpu_count; g++)
        same = same_gpu(&a->gpus[g], &b->gpus[g]) &&
               same_model(cluster_model(a, g), cluster_model(b, g));
    for (int w = 0; same && w < a->workload_count; w++)
        same = same_workload(&a->workloads[w], &b->workloads[w]) && same_need(a, b, w) &&
               slot_equal(a->at[w], b->at[w]);
    return same;
}

int *cluster_namesakes(const Cluster *of, const Cluster *in)
{
    KeyMap names = {0};
    for (int w = 0; w < in->workload_count; w++)
        keymap_intern_name(&names, in->workloads[w].name, w);
    int *namesakes = alloc_array(of->workload_count, sizeof *namesakes);
    for (int w = 0; w < of->workload_count; w++)
        namesakes[w] = keymap_get_name(&names, of->workloads[w].name);
    keymap_free(&names);
    return namesakes;
}
