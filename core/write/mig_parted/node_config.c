#include "core/write/mig_parted/node_config.h"

#include <stdlib.h>
#include <string.h>

#include "core/problem/repartition.h"
#include "core/write/mig_parted/entries.h"
#include "core/write/report/phrases.h"
#include "core/write/text/styled_text.h"

typedef struct {
    const BeforeAfter *states;
    const Cluster *cluster;
    const Node *node;
    GpuContents *before; /* by the node's GPUs */
    GpuContents *after;
    Text *comments;
} Builder;

static bool differ(const GpuContents *a, const GpuContents *b)
{
    return memcmp(a, b, sizeof *a) != 0;
}

/* "GPU 2" or "GPUs 0 and 2". Returns their number. */
static int add_gpus(const Builder *builder, bool (*has)(const Builder *, int), Text *out)
{
    int count = 0;
    for (int i = 0; i < builder->node->gpu_count; i++)
        count += has(builder, i);
    text_add(out, count == 1 ? "GPU " : "GPUs ");
    for (int i = 0, listed = 0; i < builder->node->gpu_count; i++) {
        Text number = {0};
        text_add_int(&number, i);
        if (has(builder, i))
            phrase_listed(number.bytes, listed++, count, count, out);
        text_free(&number);
    }
    return count;
}

/* Adds a comment with the GPUs between two pieces of text, if there are any. */
static void comment_on(const Builder *builder, const char *opening,
                       bool (*has)(const Builder *, int), const char *closing)
{
    Text text = {0};
    text_add(&text, opening);
    if (add_gpus(builder, has, &text)) {
        text_add(&text, closing);
        styled_comment(builder->comments, 4, &text);
    }
    text_free(&text);
}

static bool ends_empty(const Builder *builder, int i)
{
    return builder->after[i].enabled && !builder->after[i].left_out &&
           entries_are_empty(&builder->after[i]);
}

static bool is_left_out(const Builder *builder, int i)
{
    return builder->after[i].left_out;
}

/* Only an instance shows that MIG is on. */
static bool may_be_switched_on(const Builder *builder, int i)
{
    return builder->after[i].enabled && !builder->after[i].left_out &&
           entries_are_empty(&builder->before[i]);
}

static bool may_be_switched_off(const Builder *builder, int i)
{
    return !builder->after[i].enabled &&
           cluster_model(builder->cluster, builder->node->first_gpu + i)->profile_count;
}

/* The name of the only profile that the GPUs have; NULL if they have none, and "" if several. */
static const char *only_profile(const Builder *builder, const GpuContents *contents)
{
    const char *only = NULL;
    for (int i = 0; i < builder->node->gpu_count; i++) {
        const GpuModel *model = builder->cluster->registry->models[contents[i].model];
        for (int p = 0; p < model->profile_count; p++) {
            if (contents[i].count[p][0])
                only = !only || strcmp(only, model->profiles[p].name) == 0 ? model->profiles[p].name
                                                                           : "";
        }
    }
    return only;
}

/* The single strategy needs every GPU to have the same profile. */
static void fill_empty_gpus(Builder *builder)
{
    const char *profile = only_profile(builder, builder->after);
    profile = profile ? profile : only_profile(builder, builder->before);
    comment_on(builder, "The plan leaves nothing on ", ends_empty,
               ". This fills that room with idle instances, since MIG with no instance stops the "
               "device plugin under the single strategy.");
    for (int i = 0; i < builder->node->gpu_count; i++) {
        const GpuModel *model = cluster_model(builder->cluster, builder->node->first_gpu + i);
        if (!ends_empty(builder, i))
            continue;
        const GpuLayout layout = repartition_uniform(
            model, profile && model_profile(model, profile) ? profile : model->profiles[0].name);
        for (int slice = 0; slice < model->memory; slice++) {
            if (layout.profile_at[slice])
                builder->after[i].count[layout.profile_at[slice] - 1][0]++;
        }
    }
}

static void warn_of_modes(const Builder *builder)
{
    const size_t length = builder->comments->length;
    comment_on(builder, "Warning: this changes the MIG mode of ", may_be_switched_on,
               ", unless MIG is on there already.");
    comment_on(builder, "Warning: this changes the MIG mode of ", may_be_switched_off,
               ", unless MIG is off there already.");
    Text text = {0};
    if (builder->comments->length > length)
        text_add(&text, "A change of mode first empties every GPU of this config, busy or not, and "
                        "may reset them all. Check with nvidia-smi "
                        "--query-gpu=index,mig.mode.current --format=csv.");
    styled_comment(builder->comments, 4, &text);
}

/* What applying the config would do to a live GPU's workloads that the plan would not. */
static void warn_of_rebuild(const Builder *builder, int i)
{
    const int gpu = builder->node->first_gpu + i;
    Instance instances[MODEL_MAX_SLICES];
    const int count = board_instances(&builder->states->before, gpu, instances);
    Text text = {0};
    if (!differ(&builder->before[i], &builder->after[i])) {
        if (before_after_changes(builder->states, gpu))
            text_addf(&text, "GPU %d keeps its counts, so its instances stay where they are.", i);
    } else if (count) {
        text_addf(&text, "GPU %d is rebuilt. First stop ", i);
        for (int n = 0; n < count; n++) {
            const Workload *workload = &builder->cluster->workloads[instances[n].workload];
            text_addf(&text, "%s%s%s", workload->name, workload->pinned ? " (pinned)" : "",
                      n + 1 < count ? ", " : ".");
        }
    }
    styled_comment(builder->comments, 4, &text);
}

/* When to apply the config of a node that has a manager, if at all. */
static void add_advice(const Builder *builder, const Departures *departures, const Step *step)
{
    const Node *node = builder->node;
    Text text = {0};
    if (step) {
        Text first = {0};
        phrase_departures(builder->cluster, &builder->states->plan->schedule, departures, step,
                          ALL_NAMES, &first);
        text_addf(&text, "A new layout. Apply it in wave %d, while the node is empty%s%s.",
                  step->wave, first.length ? ": first " : "", text_string(&first));
        text_free(&first);
    } else if (manager_is_static(node->manager)) {
        text_add(&text, "The plan leaves this layout as it is, so there is nothing to apply.");
        if (node->assumed & ~(unsigned)ASSUMED_STARTS)
            text_add(&text,
                     " Part of it was assumed: applying it could rebuild GPUs that are in use.");
    } else if (node->manager != MANAGER_NONE) {
        text_addf(&text, "Do not apply this while %s creates this node's instances.",
                  manager_name(node->manager));
    }
    styled_comment(builder->comments, 4, &text);
}

static void explain_missing_numbers(const Builder *builder)
{
    Text text = {0};
    text_addf(&text,
              "No config for %s: the input gave its GPUs only by UUID, and mig-parted takes their "
              "numbers. Import the node's 'nvidia-smi -L' and 'sudo nvidia-smi mig -lgi' too.",
              builder->node->name);
    styled_comment(builder->comments, 2, &text);
}

NodeConfig node_config_new(const BeforeAfter *states, int node, const Departures *departures,
                           const Step *repartition)
{
    const Node *own = &states->cluster->nodes[node];
    NodeConfig config = {0};
    Builder builder = {states, states->cluster, own, .comments = &config.comments};
    if (own->assumed & ASSUMED_GPU_NUMBERS) {
        explain_missing_numbers(&builder);
        return config;
    }
    builder.before = alloc_array(own->gpu_count, sizeof(GpuContents));
    builder.after = alloc_array(own->gpu_count, sizeof(GpuContents));
    for (int i = 0; i < own->gpu_count; i++) {
        builder.before[i] = entries_contents(&states->before, own->first_gpu + i);
        builder.after[i] = entries_contents(&states->after, own->first_gpu + i);
        config.changes |= differ(&builder.before[i], &builder.after[i]) &&
                          (repartition || own->manager == MANAGER_NONE);
        builder.after[i].left_out = states->cluster->gpus[own->first_gpu + i].cordoned &&
                                    ends_empty(&builder, i) &&
                                    entries_are_empty(&builder.before[i]);
    }
    add_advice(&builder, departures, repartition);
    comment_on(&builder, "This leaves out ", is_left_out,
               ": cordoned, with no known instances, so perhaps busy with MIG off. An entry could "
               "change the MIG mode. 'nvidia-mig-parted assert' fails for want of one.");
    fill_empty_gpus(&builder);
    warn_of_modes(&builder);
    for (int i = 0; i < own->gpu_count && !manager_is_static(own->manager); i++)
        warn_of_rebuild(&builder, i);
    entries_add(states->cluster, builder.after, own->gpu_count, &config.entries);
    free(builder.before);
    free(builder.after);
    return config;
}
