#include "core/write/runbook/mig_parted.h"

#include <stdlib.h>
#include <string.h>

#include "core/write/report/before_after.h"
#include "core/write/text/styled_text.h"

/* A config is chosen by a Kubernetes label, whose value has at most 63 characters. */
enum { LONGEST_LABEL = 63, ROOM_FOR_A_NUMBER = 8 };

/* What mig-parted knows of a GPU. GPUs with equal bytes share an entry. */
typedef struct {
    int model;
    int enabled;
    unsigned char count[MODEL_MAX_PROFILES];
} Contents;

static Contents contents_of(const Board *board, int gpu)
{
    const Cluster *cluster = board->cluster;
    const GpuModel *model = cluster_model(cluster, gpu);
    Contents contents = {.model = cluster->gpus[gpu].model,
                         .enabled = model->profile_count && !cluster->gpus[gpu].whole};
    Instance instances[MODEL_MAX_SLICES];
    for (int i = board_instances(board, gpu, instances) - 1; i >= 0; i--)
        contents.count[cluster_profile_at(cluster, instances[i].workload, instances[i].slot) -
                       model->profiles]++;
    IdleInstance idle[MODEL_MAX_SLICES];
    for (int i = board_idle(board, gpu, idle) - 1; i >= 0; i--)
        contents.count[idle[i].profile - model->profiles]++;
    return contents;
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

/* `taken` maps every node's name to that node, so that no altered name can take one. */
static void add_config_name(const Cluster *cluster, int node, KeyMap *taken, Text *out)
{
    const char *name = cluster->nodes[node].name;
    Text label = {0};
    add_label(name, &label);
    const size_t stem = (size_t)min_int((int)label.length, LONGEST_LABEL - ROOM_FOR_A_NUMBER);
    for (int number = node + 1; keymap_intern_name(taken, label.bytes, node) != node; number++) {
        text_truncate(&label, stem);
        text_addf(&label, "-%d", number);
    }
    text_addf(out, "  \"%s\":\n", label.bytes);
    if (strcmp(label.bytes, name) != 0) {
        text_truncate(&label, 0);
        text_addf(&label, "For the node %s.", name);
        styled_comment(out, 4, &label);
    }
    text_free(&label);
}

/* What applying the config would do that the plan would not. */
static void add_warning(const BeforeAfter *states, int gpu, Text *out)
{
    const Cluster *cluster = states->cluster;
    const Contents before = contents_of(&states->before, gpu);
    const Contents after = contents_of(&states->after, gpu);
    Instance instances[MODEL_MAX_SLICES];
    const int count = board_instances(&states->before, gpu, instances);
    const int index = cluster_gpu_index(cluster, gpu);
    IdleInstance idle[MODEL_MAX_SLICES];
    Text warning = {0};
    const bool live = !cluster_gpu_is_static(cluster, gpu);
    if (live && memcmp(&before, &after, sizeof before) != 0) {
        for (int i = 0; i < count; i++) {
            if (!i)
                text_addf(&warning, "GPU %d is rebuilt. First stop ", index);
            const Workload *workload = &cluster->workloads[instances[i].workload];
            text_addf(&warning, "%s%s%s", workload->name, workload->pinned ? " (pinned)" : "",
                      i + 1 < count ? ", " : ".");
        }
    } else if (live && before_after_changes(states, gpu)) {
        text_addf(&warning, "GPU %d keeps its counts, so its instances stay where they are.",
                  index);
    } else if (!count && !board_idle(&states->before, gpu, idle) && after.enabled &&
               cluster->gpus[gpu].cordoned) {
        text_addf(&warning,
                  "GPU %d is cordoned and has no known instances. Check that it is empty, with MIG "
                  "on: a change of mode empties every GPU here.",
                  index);
    }
    if (warning.length)
        styled_comment(out, 4, &warning);
}

/* When to apply the config of a node that has a manager, if at all. `step` may be NULL. */
static void add_advice(const BeforeAfter *states, const Node *node, const Departures *departures,
                       const Step *step, Text *out)
{
    Text text = {0};
    if (step) {
        Text first = {0};
        phrase_departures(states->cluster, &states->plan->schedule, departures, step, ALL_NAMES,
                          &first);
        text_addf(&text, "A new layout. Apply it in wave %d, while the node is empty%s%s.",
                  step->wave, first.length ? ": first " : "", text_string(&first));
        text_free(&first);
        if (node->manager == MANAGER_GPU_OPERATOR)
            text_add(&text, " The MIG manager acts only on a new label value: if the node has this "
                            "one already, rename the config.");
    } else if (manager_is_static(node->manager)) {
        text_add(&text, "The plan leaves this layout as it is, so there is nothing to apply.");
        if (node->assumed & ~(unsigned)ASSUMED_STARTS)
            text_add(&text,
                     " Part of it was assumed: applying it could rebuild GPUs that are in use.");
    } else if (node->manager != MANAGER_NONE) {
        text_addf(&text, "Do not apply this while %s creates this node's instances.",
                  manager_name(node->manager));
    }
    styled_comment(out, 4, &text);
}

static void add_entry(const Cluster *cluster, const Contents *contents, const Text *devices,
                      Text *out)
{
    const GpuModel *model = cluster->registry->models[contents->model];
    text_addf(out, "    - devices: [%s]\n      mig-enabled: %s\n      mig-devices:", devices->bytes,
              contents->enabled ? "true" : "false");
    const size_t empty = out->length;
    for (int p = 0; p < model->profile_count; p++) {
        if (contents->count[p])
            text_addf(out, "\n        \"%s\": %d", model->profiles[p].name, contents->count[p]);
    }
    text_add(out, out->length == empty ? " {}\n" : "\n");
}

static void add_entries(const BeforeAfter *states, const Node *node, Text *out)
{
    Contents *contents = alloc_array(node->gpu_count, sizeof *contents);
    Text *devices = alloc_array(node->gpu_count, sizeof *devices);
    KeyMap first_like = {0};
    for (int i = 0; i < node->gpu_count; i++) {
        add_warning(states, node->first_gpu + i, out);
        contents[i] = contents_of(&states->after, node->first_gpu + i);
        Text *list = &devices[keymap_intern(&first_like, &contents[i], sizeof contents[i], i)];
        text_addf(list, "%s%d", list->length ? ", " : "", i);
    }
    for (int i = 0; i < node->gpu_count; i++) {
        if (devices[i].length)
            add_entry(states->cluster, &contents[i], &devices[i], out);
        text_free(&devices[i]);
    }
    keymap_free(&first_like);
    free(devices);
    free(contents);
}

static void add_header(const Report *report, Text *out)
{
    text_add(out,
             "# mig-parted rebuilds every GPU that changes, destroying all its instances, and\n"
             "# chooses its own starts. So this file gives the plan's final counts, but not its\n"
             "# starts, its order or its freedom from downtime: --format markdown keeps those.\n"
             "#\n"
             "# On each node: nvidia-mig-parted apply -f FILE -c CONFIG\n"
             "# Devices are the scenario's GPU numbers: check them against nvidia-smi -L.\n"
             "# In the GPU operator's ConfigMap, keep an all-disabled config beside these.\n"
             "#\n");
    styled_comment_plan(report, out);
    Notes notes = {0};
    notes_add_warnings(&notes, report, ALL_NAMES);
    for (int i = 0; i < notes.count; i++) {
        Text text = {0};
        if (strcmp(notes.of[i].kind, NOTE_ASSUMED_STARTS) != 0)
            text_addf(&text, "Warning: %s", notes.of[i].text);
        styled_comment(out, 0, &text);
    }
    notes_free(&notes);
}

bool mig_parted_write(const Report *report, Text *out, Error *error)
{
    const Cluster *cluster = report->cluster;
    const Plan *plan = report->plan;
    if (!cluster->gpu_count)
        return error_set(error, ERROR_INPUT, "a mig-parted file needs a GPU; add a node");
    BeforeAfter states = before_after_new(cluster, plan);
    KeyMap taken = {0};
    for (int n = 0; n < cluster->node_count; n++)
        keymap_intern_name(&taken, cluster->nodes[n].name, n);
    Departures departures = departures_new(cluster, &plan->schedule);
    const Step **repartitions = alloc_array(cluster->node_count, sizeof(const Step *));
    for (int s = 0; s < plan->schedule.count; s++) {
        if (plan->schedule.steps[s].action == ACTION_REPARTITION)
            repartitions[plan->schedule.steps[s].node] = &plan->schedule.steps[s];
    }
    add_header(report, out);
    text_add(out, "version: v1\nmig-configs:\n");
    for (int n = 0; n < cluster->node_count; n++) {
        if (!cluster->nodes[n].gpu_count)
            continue;
        add_config_name(cluster, n, &taken, out);
        add_advice(&states, &cluster->nodes[n], &departures, repartitions[n], out);
        add_entries(&states, &cluster->nodes[n], out);
    }
    free(repartitions);
    departures_free(&departures);
    keymap_free(&taken);
    before_after_free(&states);
    return true;
}
