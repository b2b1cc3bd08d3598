#include "core/io/scenario/write.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/scenario/read.h"
#include "core/io/yaml/scalar.h"

enum { LINE_WIDTH = 100 };

static void add_field(Text *out, const char *key, const char *text)
{
    text_add(out, key);
    scalar_add(out, text);
}

static void add_line(Text *out, const char *key, const char *text)
{
    if (!text)
        return;
    add_field(out, key, text);
    text_add_char(out, '\n');
}

/* Before an item of a list in brackets. */
static void add_separator(Text *out, int index)
{
    if (!index)
        return;
    size_t column = 0;
    while (column < out->length && out->bytes[out->length - column - 1] != '\n')
        column++;
    text_add(out, column > LINE_WIDTH - 24 ? ",\n      " : ", ");
}

static void add_profile(const Profile *profile, Text *out)
{
    text_addf(out, "      - {name: %s", profile->name);
    if (profile->id != PROFILE_NO_ID)
        text_addf(out, ", id: %d", profile->id);
    text_addf(out, ", compute: %d, memory: %d, starts: [", profile->compute, profile->memory);
    for (int i = 0; i < profile->start_count; i++)
        text_addf(out, "%s%d", i ? ", " : "", profile->starts[i]);
    text_add(out, "]}\n");
}

static void add_defined_models(const Registry *registry, Text *out)
{
    int written = 0;
    for (int m = 0; m < registry->model_count; m++) {
        const GpuModel *model = registry->models[m];
        if (model->placement_evidence != EVIDENCE_SCENARIO)
            continue;
        text_add(out, written++ ? "" : "models:\n");
        add_line(out, "  - name: ", model->name);
        text_addf(out, "    compute: %d\n    memory: %d\n", model->compute, model->memory);
        if (model->unit != 1)
            text_addf(out, "    unit: %d\n", model->unit);
        text_add(out, "    profiles:\n");
        for (int p = 0; p < model->profile_count; p++)
            add_profile(&model->profiles[p], out);
    }
}

/* The model of the most GPUs, or NULL if there are none. */
static const GpuModel *commonest_model(const Cluster *cluster)
{
    int counts[REGISTRY_MAX_MODELS] = {0};
    int best = -1;
    for (int g = 0; g < cluster->gpu_count; g++) {
        const int model = cluster->gpus[g].model;
        if (++counts[model] > (best < 0 ? 0 : counts[best]))
            best = model;
    }
    return best < 0 ? NULL : cluster->registry->models[best];
}

static void add_gpus(const Cluster *cluster, const Node *node, const GpuModel *usual, Text *out)
{
    const GpuModel *first = cluster_model(cluster, node->first_gpu);
    bool uniform = true;
    for (int i = 1; i < node->gpu_count; i++)
        uniform &= cluster_model(cluster, node->first_gpu + i) == first;
    if (uniform) {
        text_addf(out, ", gpus: %d", node->gpu_count);
        if (first != usual)
            add_field(out, ", model: ", first->name);
        return;
    }
    text_add(out, ", gpus: [");
    for (int i = 0; i < node->gpu_count; i++) {
        add_separator(out, i);
        scalar_add(out, cluster_model(cluster, node->first_gpu + i)->name);
    }
    text_add_char(out, ']');
}

static void add_uuids(const Gpu *gpus, int count, Text *out)
{
    bool any = false;
    for (int i = 0; i < count; i++)
        any |= gpus[i].uuid != NULL;
    if (!any)
        return;
    text_add(out, ", uuids: [\n      ");
    for (int i = 0; i < count; i++) {
        add_separator(out, i);
        if (gpus[i].uuid)
            scalar_add(out, gpus[i].uuid);
        else
            text_add(out, "null");
    }
    text_add_char(out, ']');
}

static void add_nodes(const Cluster *cluster, Text *out)
{
    const GpuModel *usual = commonest_model(cluster);
    add_line(out, "model: ", usual ? usual->name : NULL);
    text_add(out, cluster->node_count ? "nodes:\n" : "nodes: []\n");
    for (int n = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[n];
        add_field(out, "  - {name: ", node->name);
        add_gpus(cluster, node, usual, out);
        add_uuids(&cluster->gpus[node->first_gpu], node->gpu_count, out);
        text_add(out, "}\n");
    }
}

static void add_gpu_name(const Cluster *cluster, int gpu, Text *scratch, Text *out)
{
    text_truncate(scratch, 0);
    cluster_add_gpu_name(cluster, gpu, scratch);
    scalar_add(out, text_string(scratch));
}

static bool is_drained(const Cluster *cluster, int gpu)
{
    return cluster->gpus[gpu].drained;
}

static bool is_cordoned(const Cluster *cluster, int gpu)
{
    return cluster->gpus[gpu].cordoned;
}

/* A card that cannot do MIG is always whole, so it is not listed. */
static bool is_whole(const Cluster *cluster, int gpu)
{
    return cluster->gpus[gpu].whole && cluster_model(cluster, gpu)->profile_count;
}

static void add_marks(const Cluster *cluster, const char *key,
                      bool (*is_marked)(const Cluster *, int), Text *out)
{
    Text scratch = {0};
    int written = 0;
    for (int n = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[n];
        int marked = 0;
        for (int i = 0; i < node->gpu_count; i++)
            marked += is_marked(cluster, node->first_gpu + i);
        if (marked && !written)
            text_addf(out, "%s: [", key);
        if (marked == node->gpu_count) {
            add_separator(out, written++);
            scalar_add(out, node->name);
            continue;
        }
        for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++) {
            if (is_marked(cluster, gpu)) {
                add_separator(out, written++);
                add_gpu_name(cluster, gpu, &scratch, out);
            }
        }
    }
    if (written)
        text_add(out, "]\n");
    text_free(&scratch);
}

static void add_llm(const Llm *llm, Text *out)
{
    text_add(out, ", llm: {parameters: ");
    sizing_add_parameters(out, llm->parameters);
    text_addf(out, ", precision: %s", sizing_precision_name(llm->precision));
    if (llm->layers)
        text_addf(out, ", layers: %d, dimension: %d, tokens: %d", llm->layers, llm->dimension,
                  llm->tokens);
    text_add_char(out, '}');
}

/* By name, so that the bytes do not depend on how the registry numbers them. */
static void add_restriction(const Registry *registry, ModelSet models, Text *out)
{
    for (const char *before = ", models: ["; models; before = ", ") {
        int first = __builtin_ctzll(models);
        for (int m = first + 1; m < registry->model_count; m++) {
            if (models >> m & 1 &&
                strcmp(registry->models[m]->name, registry->models[first]->name) < 0)
                first = m;
        }
        add_field(out, before, registry->models[first]->name);
        models &= ~((ModelSet)1 << first);
    }
    text_add_char(out, ']');
}

/* With no more digits than it takes to read back the same. */
static void add_seconds(double seconds, Text *out)
{
    char digits[32];
    snprintf(digits, sizeof digits, "%.15g", seconds);
    if (strtod(digits, NULL) != seconds)
        snprintf(digits, sizeof digits, "%.17g", seconds);
    text_addf(out, ", load_seconds: %s", digits);
}

static void add_workload(const Cluster *cluster, int index, Text *scratch, Text *out)
{
    const Workload *workload = &cluster->workloads[index];
    const Need *need = cluster_need(cluster, index);
    add_field(out, "  - {name: ", workload->name);
    if (need->profile) {
        text_add(out, ", profile: ");
        text_add(out, need->profile);
    } else {
        add_llm(&need->llm, out);
    }
    if (!slot_pending(cluster->at[index])) {
        text_add(out, ", gpu: ");
        add_gpu_name(cluster, cluster->at[index].gpu, scratch, out);
        text_add(out, ", start: ");
        text_add_int(out, cluster->at[index].start);
    }
    if (workload->start_assumed)
        text_add(out, ", start_assumed: true");
    if (workload->pinned)
        text_add(out, ", pinned: true");
    if (need->models)
        add_restriction(cluster->registry, need->models, out);
    if (workload->has_load_seconds)
        add_seconds(workload->load_seconds, out);
    text_add(out, "}\n");
}

void scenario_write(const Cluster *cluster, Text *out)
{
    text_addf(out, "version: %d\n", SCENARIO_VERSION);
    add_line(out, "name: ", cluster->name);
    add_line(out, "description: ", cluster->description);
    add_defined_models(cluster->registry, out);
    add_nodes(cluster, out);
    add_marks(cluster, "drain", is_drained, out);
    add_marks(cluster, "cordon", is_cordoned, out);
    add_marks(cluster, "whole", is_whole, out);
    text_add(out, cluster->workload_count ? "workloads:\n" : "workloads: []\n");
    Text scratch = {0};
    for (int w = 0; w < cluster->workload_count; w++)
        add_workload(cluster, w, &scratch, out);
    text_free(&scratch);
}
