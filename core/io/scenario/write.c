#include "core/io/scenario/write.h"

#include "core/io/scenario/fields.h"
#include "core/io/scenario/nodes.h"
#include "core/io/scenario/read.h"
#include "core/io/scenario/write_workloads.h"
#include "core/io/yaml/scalar.h"

static void add_line(Text *out, const char *key, const char *text)
{
    if (!text)
        return;
    field_add(out, key, text);
    text_add_char(out, '\n');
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
            field_add(out, ", model: ", first->name);
        return;
    }
    text_add(out, ", gpus: [");
    for (int i = 0; i < node->gpu_count; i++) {
        field_add_separator(out, i);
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
        field_add_separator(out, i);
        if (gpus[i].uuid)
            scalar_add(out, gpus[i].uuid);
        else
            text_add(out, "null");
    }
    text_add_char(out, ']');
}

static void add_node_details(const Cluster *cluster, const Node *node, Manager usual, Text *out)
{
    field_add_label(cluster, ", zone: ", node->zone, out);
    field_add_label(cluster, ", pool: ", node->pool, out);
    if (node->has_cost)
        field_add_number(out, ", cost: ", node->cost);
    if (node->manager != usual)
        text_addf(out, ", manager: %s", manager_name(node->manager));
    if (node->manager == MANAGER_STATIC && node->scheduler != SCHEDULER_NONE)
        text_addf(out, ", scheduler: %s", scheduler_names[node->scheduler]);
    field_add_flag(out, "uniform", node->uniform);
    int listed = 0;
    for (int bit = 0; bit < ASSUMED_WORD_COUNT; bit++) {
        if (node->assumed >> bit & 1)
            text_addf(out, "%s%s", listed++ ? ", " : ", assumed: [", assumed_words[bit]);
    }
    if (listed)
        text_add_char(out, ']');
}

/* MANAGER_NONE if the nodes differ. */
static Manager shared_manager(const Cluster *cluster)
{
    for (int n = 1; n < cluster->node_count; n++) {
        if (cluster->nodes[n].manager != cluster->nodes[0].manager)
            return MANAGER_NONE;
    }
    return cluster->node_count ? cluster->nodes[0].manager : MANAGER_NONE;
}

static void add_nodes(const Cluster *cluster, bool with_defaults, Text *out)
{
    const GpuModel *usual = with_defaults ? commonest_model(cluster) : NULL;
    add_line(out, "model: ", usual ? usual->name : NULL);
    const Manager manager = with_defaults ? shared_manager(cluster) : MANAGER_NONE;
    add_line(out, "manager: ", manager == MANAGER_NONE ? NULL : manager_name(manager));
    text_add(out, cluster->node_count ? "nodes:\n" : "nodes: []\n");
    for (int n = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[n];
        field_add(out, "  - {name: ", node->name);
        add_gpus(cluster, node, usual, out);
        add_node_details(cluster, node, manager, out);
        add_uuids(&cluster->gpus[node->first_gpu], node->gpu_count, out);
        text_add(out, "}\n");
    }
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
            field_add_separator(out, written++);
            scalar_add(out, node->name);
            continue;
        }
        for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++) {
            if (is_marked(cluster, gpu)) {
                field_add_separator(out, written++);
                field_add_gpu_name(cluster, gpu, &scratch, out);
            }
        }
    }
    if (written)
        text_add(out, "]\n");
    text_free(&scratch);
}

static void add_cluster(const Cluster *cluster, bool with_defaults, Text *out)
{
    text_addf(out, "version: %d\n", SCENARIO_VERSION);
    add_line(out, "name: ", cluster->name);
    add_line(out, "description: ", cluster->description);
    add_defined_models(cluster->registry, out);
    add_nodes(cluster, with_defaults, out);
    add_marks(cluster, "drain", is_drained, out);
    add_marks(cluster, "cordon", is_cordoned, out);
    add_marks(cluster, "whole", is_whole, out);
    write_workloads(cluster, out);
}

void scenario_write(const Cluster *cluster, Text *out)
{
    add_cluster(cluster, true, out);
}

void scenario_write_in_full(const Cluster *cluster, Text *out)
{
    add_cluster(cluster, false, out);
}
