#include "core/io/import/dcgm/dcgm.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/io/yaml/document.h"

#define DCGM_ADVICE "run 'curl HOST:9400/metrics' for each node, or query DCGM_FI_DEV_FB_USED"

enum { MAX_LABELS = 128 };

typedef struct DcgmSample {
    const char *node;
    int gpu;
    const char *uuid;
    const char *product;
    InstanceRecord instance; /* its profile is NULL for a whole GPU */
} DcgmSample;

typedef struct {
    Dcgm *dcgm;
    Inventory *inventory;
    const char *file_node; /* for samples that name none */
    int seen;
} Reading;

static bool is_metric(Span line)
{
    return line.length > 5 && strncasecmp(line.bytes, "dcgm_", 5) == 0 && span_contains(line, "{");
}

bool dcgm_recognise_query(Span text)
{
    return span_contains(text, "\"resultType\"") && span_contains(text, "\"status\"");
}

bool dcgm_recognise(Span text)
{
    for (Span line; span_next_line(&text, &line);) {
        if (is_metric(span_trim(line)))
            return true;
    }
    return false;
}

/* The first of these labels that is not empty. Case and '_' do not matter. */
static const char *first_label(const Value *labels, const char *const *keys)
{
    while (*keys && !*value_text_at(labels, *keys))
        keys++;
    return *keys ? value_text_at(labels, *keys) : "";
}

/* Prometheus keeps `pod` for the exporter itself, and renames the metric's own label. */
static void read_owner(Inventory *inventory, const Value *labels, InstanceRecord *instance)
{
    static const char *const keys[][2] = {{"exported_pod", "exported_namespace"},
                                          {"pod_name", "pod_namespace"},
                                          {"pod", "namespace"}};
    for (int i = 0; i < COUNT_OF(keys) && !instance->owner; i++) {
        const char *pod = value_text_at(labels, keys[i][0]);
        if (!*pod || strstr(pod, "dcgm-exporter") ||
            (i == 2 && strstr(value_text_at(labels, "container"), "exporter")))
            continue;
        instance->owner = inventory_string(inventory, pod);
        instance->owner_namespace = inventory_string(inventory, value_text_at(labels, keys[i][1]));
    }
}

static const char *node_of(Reading *reading, const Value *labels)
{
    static const char *const keys[] = {"kubernetes_node", "node", "Hostname", NULL};
    const char *named = first_label(labels, keys);
    Excerpt address = excerpt(value_text_at(labels, "instance"));
    char *port = strrchr(address.text, ':');
    if (port)
        *port = '\0';
    if (*named || *address.text)
        return *named ? named : arena_string(&reading->inventory->arena, address.text);
    if (!reading->file_node)
        reading->file_node =
            inventory_name_after_file(reading->inventory, reading->inventory->faults->path);
    return inventory_node(reading->inventory, reading->file_node,
                          inventory_origin(reading->inventory, 1))
        ->name;
}

static DcgmSample *find_sample(Reading *reading, const Value *labels, int gpu)
{
    Dcgm *dcgm = reading->dcgm;
    Inventory *inventory = reading->inventory;
    const char *node = node_of(reading, labels);
    const int id = value_int_at(labels, "GPU_I_ID");
    AUTO(text_free) Text key = text_format("%d %d %s", gpu, id, node);
    const int index = keymap_intern_name(&dcgm->index, key.bytes, dcgm->count);
    if (index < dcgm->count)
        return &dcgm->samples[index];
    DcgmSample sample = {.node = inventory_node_name(inventory, node),
                         .gpu = gpu,
                         .uuid = inventory_string(inventory, value_text_at(labels, "UUID")),
                         .product = inventory_string(inventory, value_text_at(labels, "modelName")),
                         .instance =
                             inventory_new_record(inventory_origin(inventory, labels->line))};
    const char *profile = value_text_at(labels, "GPU_I_PROFILE");
    sample.instance.instance_id = id;
    sample.instance.profile = inventory_profile(inventory, profile);
    inventory_begin_node(inventory);
    if ((id >= 0 || *profile) && (id < 0 || !sample.instance.profile))
        faults_add(inventory->faults, labels->line,
                   "GPU_I_ID or GPU_I_PROFILE ('%s') is missing or unknown; " DCGM_ADVICE,
                   excerpt(profile).text);
    inventory_end_node(inventory, sample.node);
    ARRAY_PUSH(dcgm->samples, dcgm->count, dcgm->capacity, sample);
    return &dcgm->samples[index];
}

/* Release 4.9 of the exporter renamed its metrics, and gives memory in bytes. */
static bool shows_use(const char *metric, const char *amount)
{
    static const struct {
        const char *ending;
        double idle_at_most;
    } signs[] = {{"FB_USED", INVENTORY_IDLE_MIB},
                 {"FB_USED_BYTES", INVENTORY_IDLE_MIB * 1048576.0},
                 {"GR_ENGINE_ACTIVE", 0.01},
                 {"GR_ENGINE_UTIL_RATIO", 0.01}};
    const size_t length = strlen(metric);
    for (int i = 0; i < COUNT_OF(signs); i++) {
        const size_t ending = strlen(signs[i].ending);
        if (length >= ending && strcasecmp(metric + length - ending, signs[i].ending) == 0)
            return strtod(amount, NULL) > signs[i].idle_at_most;
    }
    return false;
}

static void read_sample(Reading *reading, const char *metric, const Value *labels,
                        const char *amount)
{
    const int gpu = value_int_at(labels, "gpu");
    if (gpu < 0)
        return;
    reading->seen++;
    InstanceRecord *instance = &find_sample(reading, labels, gpu)->instance;
    read_owner(reading->inventory, labels, instance);
    reading->dcgm->has_pods |= instance->owner != NULL;
    if (instance->owner || *value_text_at(labels, "hpc_job") || shows_use(metric, amount))
        instance->use = INSTANCE_BUSY;
}

/* Cuts `name{key="text",...} amount` into its parts. False if it is not whole. */
static bool read_line(Reading *reading, char *line, int number)
{
    Value members[MAX_LABELS];
    Value labels = {.key = "", .text = "", .kind = VALUE_MAP, .line = number};
    const char *metric = strsep(&line, "{");
    for (int count = 0; *(line += strspn(line, ", ")) != '}'; count += count + 1 < MAX_LABELS) {
        const char *key = strsep(&line, "=");
        if (!line || *line++ != '"')
            return false;
        const char *text = line;
        while (*line && *line != '"')
            line += *line == '\\' && line[1] ? 2 : 1;
        if (!*line)
            return false;
        *line++ = '\0';
        members[count] =
            (Value){.key = key, .text = text, .next = count ? &members[count - 1] : NULL};
        labels.first = &members[count];
    }
    read_sample(reading, metric, &labels, line + 1);
    return true;
}

static bool read_result(void *context, const Value *root)
{
    for (const Value *each = value_items(value_at(root, "data.result")); each; each = each->next) {
        const Value *labels = value_get(each, "metric");
        const Value *moment = value_items(value_get(each, "value"));
        const char *metric = "";
        for (const Value *label = value_members(labels); label; label = label->next)
            metric = strcmp(label->key, "__name__") == 0 ? label->text : metric;
        read_sample(context, metric, labels, moment && moment->next ? moment->next->text : "");
    }
    return true;
}

void dcgm_read(Dcgm *dcgm, Inventory *inventory, Span text)
{
    Reading reading = {.dcgm = dcgm, .inventory = inventory};
    Faults *faults = inventory->faults;
    const DocumentSink sink = {.context = &reading, .document = read_result};
    const bool is_json = dcgm_recognise_query(text);
    if (is_json)
        document_read(text, &sink, faults);
    AUTO(text_free) Text copy = {0};
    int number = 1;
    for (Span line; !is_json && !faults_full(faults) && span_next_line(&text, &line); number++) {
        line = span_trim(line);
        if (!is_metric(line))
            continue;
        text_add_bytes(text_clear(&copy), line.bytes, line.length);
        if (!read_line(&reading, copy.bytes, number))
            faults_add(faults, number, "this metric is cut short; " DCGM_ADVICE);
    }
    if (!reading.seen)
        faults_add(faults, 0, "no metric here is whole and has the label 'gpu'; " DCGM_ADVICE);
}

static void add_sample(const Dcgm *dcgm, Inventory *inventory, const DcgmSample *sample)
{
    InstanceRecord instance = sample->instance;
    InventoryNode *node = inventory_node(inventory, sample->node, instance.origin);
    const int listed = inventory_find_uuid(node, sample->uuid);
    InventoryGpu *gpu =
        inventory_gpu(inventory, node, node->lists_all_gpus && listed >= 0 ? listed : sample->gpu,
                      instance.origin);
    if (!gpu)
        return;
    gpu->uuid = gpu->uuid ? gpu->uuid : sample->uuid;
    gpu->product = gpu->product ? gpu->product : sample->product;
    if (instance.profile || gpu->use == USE_UNKNOWN)
        gpu->use = instance.profile ? USE_MIG : USE_WHOLE;
    if (!instance.profile && !(dcgm->has_pods && inventory_whole_instance(inventory, gpu)))
        return;
    if (dcgm->has_pods) {
        node->manager = MANAGER_STATIC;
        instance.use = instance.use == INSTANCE_BUSY ? INSTANCE_BUSY : INSTANCE_IDLE;
    }
    inventory_note(inventory, node->name, "%s",
                   dcgm->has_pods
                       ? "the metrics do not say who owns the layout, nor what rules its "
                         "pods have; for those, also run " KUBECTL_COMMAND
                       : "the metrics name no pods, so every instance counts as running");
    InstanceRecord *there = gpu->instances;
    while (there && there->instance_id != instance.instance_id)
        there = there->next;
    if (!there) {
        inventory_add_instance(inventory, gpu, instance);
        return;
    }
    there->owner = instance.owner;
    there->owner_namespace = instance.owner_namespace;
    there->use = instance.use;
}

void dcgm_finish(const Dcgm *dcgm, Inventory *inventory)
{
    for (int i = 0; i < dcgm->count && !faults_full(inventory->faults); i++) {
        inventory_begin_node(inventory);
        add_sample(dcgm, inventory, &dcgm->samples[i]);
        inventory_end_node(inventory, dcgm->samples[i].node);
    }
}

void dcgm_free(Dcgm *dcgm)
{
    free(dcgm->samples);
    keymap_free(&dcgm->index);
}
