#include "core/write/mig_parted/mig_parted.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/hash.h"
#include "core/operations/scheduler_names.h"
#include "core/problem/repartition.h"
#include "core/write/mig_parted/entries.h"
#include "core/write/report/before_after.h"
#include "core/write/text/styled_text.h"

/* The caller frees both texts. */
typedef struct {
    Text comments; /* indented by four, as the entries are */
    Text entries;  /* empty if no config could be trusted; the comments then say why */
    bool changes;  /* the plan changes the node's counts, and its manager takes a config */
} NodeConfig;

/* A config is chosen by a Kubernetes label, whose value has at most 63 characters. */
enum { LONGEST_LABEL = 63, ROOM_FOR_A_SUFFIX = 9 };

typedef struct {
    const Cluster *cluster;
    bool for_operator;
    KeyMap taken; /* maps every node's name to that node, so that no altered name can take one */
    Text configs;
    Text commands; /* that choose the configs, as comments */
    int count;
} Writer;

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
        AUTO(text_free) Text number = {0};
        text_add_int(&number, i);
        if (has(builder, i))
            phrase_listed(number.bytes, listed++, count, count, out);
    }
    return count;
}

/* Adds a comment with the GPUs between two pieces of text, if there are any. */
static void comment_on(const Builder *builder, const char *opening,
                       bool (*has)(const Builder *, int), const char *closing)
{
    AUTO(text_free) Text text = text_from(opening);
    if (add_gpus(builder, has, &text)) {
        text_add(&text, closing);
        styled_comment(builder->comments, 4, &text);
    }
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
    const int gpu = builder->node->first_gpu + i;
    return !builder->after[i].enabled && cluster_model(builder->cluster, gpu)->mode != MODE_WHOLE &&
           cluster_model(builder->cluster, gpu)->profile_count;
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
        AUTO(text_free) Text first = {0};
        phrase_departures(builder->cluster, &builder->states->plan->schedule, departures, step,
                          ALL_NAMES, &first);
        text_addf(&text, "A new layout. Apply it in wave %d, while the node is empty%s%s.",
                  step->wave, first.length ? ": first " : "", text_string(&first));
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
    Text text = text_format(
        "No config for %s: the input gave its GPUs only by UUID, and mig-parted takes their "
        "numbers. Import the node's 'nvidia-smi -L' and 'sudo nvidia-smi mig -lgi' too.",
        builder->node->name);
    styled_comment(builder->comments, 2, &text);
}

/* One node's config for the end of the plan, with what to know before applying it. `repartition` is
 * the node's last, or NULL. */
static NodeConfig node_config_new(const BeforeAfter *states, int node, const Departures *departures,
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

static bool is_alphanumeric(char byte)
{
    return (byte >= '0' && byte <= '9') || ((byte | ' ') >= 'a' && (byte | ' ') <= 'z');
}

/* The node's name if that can be a label's value, and otherwise the nearest that can. */
static void add_label(const char *name, Text *label)
{
    for (; *name && label->length < LONGEST_LABEL; name++) {
        if (is_alphanumeric(*name) || (label->length && strchr("._-", *name)))
            text_add_char(label, *name);
        else if (label->length && label->bytes[label->length - 1] != '-')
            text_add_char(label, '-');
    }
    while (label->length && !is_alphanumeric(label->bytes[label->length - 1]))
        text_truncate(label, label->length - 1);
    if (!label->length)
        text_add(label, "node");
}

/* The operator's MIG manager acts only on a new name, so there the name follows the contents. */
static void choose_name(Writer *writer, int node, const char *entries, Text *label)
{
    add_label(writer->cluster->nodes[node].name, label);
    const size_t stem = (size_t)min_int((int)label->length, LONGEST_LABEL - ROOM_FOR_A_SUFFIX);
    if (writer->for_operator) {
        text_truncate(label, stem);
        text_addf(label, "-%08" PRIx32, hash_stable(entries));
    }
    for (int number = node + 1; keymap_intern_name(&writer->taken, label->bytes, node) != node;
         number++) {
        text_truncate(label, stem);
        text_addf(label, "-%d", number);
    }
}

static void add_config(Writer *writer, int node, const NodeConfig *config, const Step *repartition)
{
    const char *name = writer->cluster->nodes[node].name;
    AUTO(text_free) Text label = {0};
    choose_name(writer, node, config->entries.bytes, &label);
    writer->count++;
    text_addf(&writer->configs, "  \"%s\":\n", label.bytes);
    if (config->changes && scheduler_name_is_plain(name)) {
        text_addf(&writer->commands,
                  "#   kubectl label node %s nvidia.com/mig.config=%s nvidia.com/mig.config.state- "
                  "--overwrite",
                  name, label.bytes);
        if (repartition)
            text_addf(&writer->commands, "  # in wave %d", repartition->wave);
        text_add_char(&writer->commands, '\n');
    }
    if (strcmp(label.bytes, name) != 0) {
        text_addf(text_clear(&label), "For the node %s.", name);
        styled_comment(&writer->configs, 4, &label);
    }
}

/* Leaves the writer's texts for the caller to free. */
static bool add_configs(Writer *writer, const Plan *plan, Error *error)
{
    const Cluster *cluster = writer->cluster;
    AUTO(before_after_free) BeforeAfter states = before_after_new(cluster, plan);
    AUTO(departures_free) Departures departures = departures_new(cluster, &plan->schedule);
    AUTO_FREE const Step **repartitions = alloc_array(cluster->node_count, sizeof(const Step *));
    for (int s = 0; s < plan->schedule.count; s++) {
        if (plan->schedule.steps[s].action == ACTION_REPARTITION)
            repartitions[plan->schedule.steps[s].node] = &plan->schedule.steps[s];
    }
    for (int n = 0; n < cluster->node_count; n++)
        keymap_intern_name(&writer->taken, cluster->nodes[n].name, n);
    for (int n = 0; n < cluster->node_count; n++) {
        NodeConfig config = node_config_new(&states, n, &departures, repartitions[n]);
        if (config.entries.length)
            add_config(writer, n, &config, repartitions[n]);
        text_addf(&writer->configs, "%s%s", text_string(&config.comments),
                  text_string(&config.entries));
        text_free(&config.comments);
        text_free(&config.entries);
    }
    keymap_free(&writer->taken);
    return writer->count ||
           error_set(error, ERROR_INPUT, "%s",
                     !cluster->gpu_count
                         ? "a mig-parted file needs a GPU; add a node"
                         : "mig-parted needs the GPUs' numbers and their MIG mode, and the input "
                           "does not give them; import each node's 'nvidia-smi -L' and 'sudo "
                           "nvidia-smi mig -lgi' too");
}

static void add_header(const Report *report, Text *out)
{
    text_add(out,
             "# mig-parted rebuilds every GPU that changes, destroying all its instances, and\n"
             "# chooses its own starts. So this file gives the plan's final counts, but not its\n"
             "# starts, its order or its freedom from downtime: --format markdown keeps those.\n"
             "# Devices are the scenario's GPU numbers: check them against nvidia-smi -L.\n"
             "#\n");
    styled_comment_plan(report, out);
    AUTO(notes_free) Notes notes = {0};
    notes_add_warnings(&notes, report, ALL_NAMES);
    for (int i = 0; i < notes.count; i++) {
        Text text = {0};
        if (strcmp(notes.of[i].kind, NOTE_ASSUMED_STARTS) != 0)
            text_addf(&text, "Warning: %s", notes.of[i].text);
        styled_comment(out, 0, &text);
    }
}

static void add_file(const Writer *writer, Text *out)
{
    text_add(out, "#\n# On each node: nvidia-mig-parted apply -f FILE -c CONFIG\n"
                  "# For the GPU Operator, use --format configmap.\n"
                  "version: v1\nmig-configs:\n");
    text_add(out, writer->configs.bytes);
}

static void add_config_map(const Writer *writer, Text *out)
{
    text_add(out,
             "#\n# This ConfigMap takes the place of the GPU Operator's. First copy into it each "
             "config\n# that a node uses now, or that node's MIG manager will fail:\n"
             "#   kubectl get nodes -L nvidia.com/mig.config\n"
             "# Then apply it, and have the operator use it:\n"
             "#   kubectl apply -f FILE\n"
             "#   kubectl patch clusterpolicies.nvidia.com/cluster-policy --type merge -p "
             "'{\"spec\":{\"migManager\":{\"config\":{\"name\":\"migplan-mig-config\"}}}}'\n");
    if (writer->commands.length)
        text_addf(out,
                  "# Once its manager has restarted, cordon and empty each node, and set its "
                  "label:\n%s# Uncordon it when nvidia.com/mig.config.state is success and its "
                  "allocatable is right.\n",
                  writer->commands.bytes);
    text_add(out, "apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: migplan-mig-config\n"
                  "  namespace: gpu-operator\ndata:\n  config.yaml: |\n    version: v1\n"
                  "    mig-configs:\n      all-disabled:\n        - devices: all\n"
                  "          mig-enabled: false\n");
    for (const char *line = writer->configs.bytes; *line; line = strchr(line, '\n') + 1)
        text_addf(out, "    %.*s\n", (int)strcspn(line, "\n"), line);
}

static bool write_configs(const Report *report, bool for_operator, Text *out, Error *error)
{
    Writer writer = {.cluster = report->cluster, .for_operator = for_operator};
    const bool done = add_configs(&writer, report->plan, error);
    if (done) {
        add_header(report, out);
        (for_operator ? add_config_map : add_file)(&writer, out);
    }
    text_free(&writer.configs);
    text_free(&writer.commands);
    return done;
}

bool mig_parted_write(const Report *report, Text *out, Error *error)
{
    return write_configs(report, false, out, error);
}

bool mig_parted_write_config_map(const Report *report, Text *out, Error *error)
{
    return write_configs(report, true, out, error);
}
