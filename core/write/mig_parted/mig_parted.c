#include "core/write/mig_parted/mig_parted.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/hash.h"
#include "core/operations/scheduler_names.h"
#include "core/write/mig_parted/node_config.h"
#include "core/write/report/notes.h"
#include "core/write/text/styled_text.h"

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
    Text label = {0};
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
        text_truncate(&label, 0);
        text_addf(&label, "For the node %s.", name);
        styled_comment(&writer->configs, 4, &label);
    }
    text_free(&label);
}

/* Leaves the writer's texts for the caller to free. */
static bool add_configs(Writer *writer, const Plan *plan, Error *error)
{
    const Cluster *cluster = writer->cluster;
    BeforeAfter states = before_after_new(cluster, plan);
    Departures departures = departures_new(cluster, &plan->schedule);
    const Step **repartitions = alloc_array(cluster->node_count, sizeof(const Step *));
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
    free(repartitions);
    departures_free(&departures);
    keymap_free(&writer->taken);
    before_after_free(&states);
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
