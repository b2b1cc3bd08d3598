#include "core/io/scenario/read.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/io/scenario/workload_spec.h"
#include "core/io/yaml/document.h"
#include "core/io/yaml/events.h"
#include "core/model/board.h"

/* Those from KEY_MODEL on belong to no other format that is read. */
enum {
    KEY_VERSION,
    KEY_NAME,
    KEY_DESCRIPTION,
    KEY_MANAGER,
    KEY_SERVICES,
    KEY_IDLE,
    KEY_QUOTAS,
    KEY_MODEL,
    KEY_MODELS,
    KEY_NODES,
    KEY_DRAIN,
    KEY_CORDON,
    KEY_WHOLE,
    KEY_WORKLOADS,
    KEY_LESSON,
    KEY_EDITS,
    KEY_PLANS,
    KEY_COUNT,
};
static const Form scenario_form = {
    .noun = "a scenario",
    .example = "{version: 1, model: A100-80GB, nodes: [{name: node-a, gpus: 8}]}",
    .keys = (const char *const[]){"version", "name", "description", "manager", "services", "idle",
                                  "quotas", "model", "models", "nodes", "drain", "cordon", "whole",
                                  "workloads", "lesson", "edits", "plans"},
    .key_count = KEY_COUNT,
    .has_templates = true,
};

typedef struct {
    ScenarioReader reader;
    WorkloadSpecs specs;
    int documents;
    int declared_gpus;
    ExtraKeys extras;
    bool has_extras; /* top-level keys that saving does not write */
    bool has_plans;
} Scenario;

enum { IDLE_PROFILE, IDLE_GPU, IDLE_START, IDLE_KEY_COUNT };
static const Form idle_form = {
    .noun = "an idle instance",
    .example = "{profile: 3g.40gb, gpu: node-a/0, start: 4}",
    .keys = (const char *const[]){"profile", "gpu", "start"},
    .key_count = IDLE_KEY_COUNT,
};

typedef struct {
    Occupancy occupancy;         /* of the workloads and the idle instances so far */
    int lines[MODEL_MAX_SLICES]; /* of the idle instance on each slice */
} IdleGpu;

typedef struct {
    ScenarioReader *reader;
    Board board; /* of the workloads */
    IdleGpu *gpus;
} IdleList;

static void explain(const IdleList *list, const IdleInstance *idle, RefusalKind kind,
                    SliceMask in_the_way, Text *out)
{
    const Cluster *cluster = list->reader->cluster;
    const int gpu = idle->slot.gpu;
    if (kind == REFUSAL_START) {
        text_add(out, "it cannot start there");
    } else {
        const int slice = slice_first(in_the_way);
        const int owner = board_owner(&list->board, gpu, slice);
        text_add(out, kind == REFUSAL_OVERLAP ? "it would overlap "
                                              : "it cannot share the media engines with ");
        if (owner == NO_WORKLOAD)
            text_addf(out, "the idle instance on line %d", list->gpus[gpu].lines[slice]);
        else
            text_add(out, excerpt(cluster->workloads[owner].name).text);
    }
    const GpuModel *model = cluster_model(cluster, gpu);
    int listed = 0;
    for (int start = 0; start < model->memory * model->unit; start += model->unit) {
        if (rules_check(model, &list->gpus[gpu].occupancy, idle->profile, start, NULL) ==
            REFUSAL_NONE)
            text_addf(out, "%s%d", listed++ ? ", " : "; starts that are free for it: ", start);
    }
    if (!listed)
        text_add(out, "; remove it, or choose another GPU");
}

/* Adds the instance, or else adds to `why`. */
static void place(IdleList *list, const char *name, Slot slot, int line, Text *why)
{
    Cluster *cluster = list->reader->cluster;
    const GpuModel *model = cluster_model(cluster, slot.gpu);
    const IdleInstance idle = {model_profile(model, name), slot};
    if (cluster->gpus[slot.gpu].whole || (model->mode == MODE_WHOLE && !idle.profile)) {
        text_add(why, "that GPU is used whole, with MIG off; remove the instance");
        return;
    }
    if (!idle.profile) {
        text_addf(why, "the %s has no such profile; ", model->name);
        reader_advise_profile(list->reader, name, (ModelSet)1 << cluster->gpus[slot.gpu].model,
                              why);
        return;
    }
    IdleGpu *on = &list->gpus[slot.gpu];
    SliceMask in_the_way;
    const RefusalKind kind =
        rules_check(model, &on->occupancy, idle.profile, slot.start, &in_the_way);
    if (kind != REFUSAL_NONE) {
        explain(list, &idle, kind, in_the_way, why);
        return;
    }
    occupancy_add(&on->occupancy, model, idle.profile, slot.start);
    for (int i = 0; i < idle.profile->memory; i++)
        on->lines[model_slice(model, slot.start) + i] = line;
    cluster_add_instance(cluster, idle.profile, slot);
}

static bool is_whole(const Value *item)
{
    return strcasecmp(value_text_at(item, idle_form.keys[IDLE_PROFILE]), PROFILE_WHOLE) == 0;
}

static void add_idle(IdleList *list, const Value *item)
{
    ScenarioReader *reader = list->reader;
    Faults *faults = reader->faults;
    const Value *found[IDLE_KEY_COUNT];
    bool sound = value_read_form(item, &idle_form, found, faults);
    for (int key = 0; sound && key < IDLE_KEY_COUNT; key++)
        sound = value_require(item, &idle_form, found, key, faults);
    ProfileName typed;
    const char *gpu_name = "";
    int start = 0;
    if (!sound || !reader_profile_name(reader, found[IDLE_PROFILE], &typed) ||
        !value_read_text(found[IDLE_GPU], &gpu_name, faults) ||
        !value_read_int(found[IDLE_START], 0, READER_MAX_START, &start, faults))
        return;
    const int gpu = reader_find_gpu(reader, gpu_name, found[IDLE_GPU]->line);
    if (gpu == NO_GPU)
        return;
    if (is_whole(item))
        reader_turn_mig_off(reader, gpu, item->line);
    const char *name = reader_resolve_profile(
        reader, typed.canonical, (ModelSet)1 << reader->cluster->gpus[gpu].model, item->line);
    AUTO(text_free) Text why = {0};
    if (name)
        place(list, name, slot_at(gpu, start), item->line, &why);
    if (why.length)
        faults_add(faults, item->line, "an idle %s cannot be at %d on %s: %s", name, start,
                   excerpt(gpu_name).text, text_string(&why));
}

/* Adds the items of the top-level `idle` that are `whole`, or the others. The first change their
 * GPUs' models, so they come before the workloads, and the others after them. */
static void add_idle_instances(ScenarioReader *reader, const Value *idle, bool whole)
{
    const Value *item = value_items(idle);
    while (item && is_whole(item) != whole)
        item = item->next;
    if (!item)
        return;
    const Cluster *cluster = reader->cluster;
    IdleList list = {reader, board_new(cluster, cluster->at),
                     alloc_array(cluster->gpu_count, sizeof(IdleGpu))};
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++)
        list.gpus[gpu].occupancy = list.board.gpus[gpu].occupancy;
    for (; item && !faults_full(reader->faults); item = item->next) {
        if (is_whole(item) == whole)
            add_idle(&list, item);
    }
    board_free(&list.board);
    free(list.gpus);
}

/* A newer file's other faults would only mislead, so they are dropped. */
static bool check_version(const Value *version, Faults *faults)
{
    if (value_is_null(version))
        return true;
    const char *number = version->text + (version->text[0] == 'v');
    char *end;
    const double given = strtod(number, &end);
    if (!*end && given == SCENARIO_VERSION)
        return true;
    faults_clear(faults);
    if (given > SCENARIO_VERSION)
        return faults_add(faults, version->line,
                          "version %s is newer than this migplan, which reads version %d; upgrade "
                          "migplan",
                          excerpt(version->text).text, SCENARIO_VERSION);
    return faults_add(faults, version->line, "there is no version '%s'; write 'version: %d'",
                      excerpt(version->text).text, SCENARIO_VERSION);
}

static void read_titles(ScenarioReader *reader, const Value *name, const Value *description)
{
    Cluster *cluster = reader->cluster;
    const char *text = "";
    if (!value_is_null(name) && (name->kind != VALUE_SCALAR || *name->text) &&
        reader_name(reader, name, &text))
        cluster->name = registry_string(cluster->registry, text);
    if (description && value_read_text(description, &text, reader->faults))
        cluster->description = registry_string(cluster->registry, text);
}

static void mark_drained(Gpu *gpu)
{
    gpu->drained = true;
}

static void mark_cordoned(Gpu *gpu)
{
    gpu->cordoned = true;
}

static void mark_whole(Gpu *gpu)
{
    gpu->whole = true;
}

static bool read_workload(void *context, const Value *item)
{
    Scenario *scenario = context;
    if (!scenario->documents)
        workload_specs_read(&scenario->specs, &scenario->reader, item);
    return !scenario->specs.over_limit;
}

static bool watch_node(void *context, const Value *item)
{
    Scenario *scenario = context;
    return scenario->documents ||
           reader_count_gpus(&scenario->reader, item, &scenario->declared_gpus);
}

static void read_cluster(Scenario *scenario, const Value *root, const Value *const *found)
{
    ScenarioReader *reader = &scenario->reader;
    read_titles(reader, found[KEY_NAME], found[KEY_DESCRIPTION]);
    reader_define_models(reader, found[KEY_MODELS]);
    value_require(root, &scenario_form, found, KEY_NODES, reader->faults);
    reader_add_nodes(reader, found[KEY_NODES], found[KEY_MODEL], found[KEY_MANAGER]);
    reader_mark_gpus(reader, found[KEY_DRAIN], mark_drained);
    reader_mark_gpus(reader, found[KEY_CORDON], mark_cordoned);
    reader_mark_gpus(reader, found[KEY_WHOLE], mark_whole);
    value_expect(found[KEY_IDLE], VALUE_LIST, "[{profile: 3g.40gb, gpu: node-a/0, start: 4}]",
                 reader->faults);
    add_idle_instances(reader, found[KEY_IDLE], true);
    reader_add_quotas(reader, found[KEY_QUOTAS]);
    reader_add_services(reader, found[KEY_SERVICES]);
    value_expect(found[KEY_WORKLOADS], VALUE_LIST, "[{name: chat, profile: 3g.40gb}]",
                 reader->faults);
    for (const Value *item = value_items(found[KEY_WORKLOADS]); item; item = item->next)
        workload_specs_read(&scenario->specs, reader, item);
    reader_add_workloads(reader, &scenario->specs);
    add_idle_instances(reader, found[KEY_IDLE], false);
}

static bool read_root(void *context, const Value *root)
{
    Scenario *scenario = context;
    Faults *faults = scenario->reader.faults;
    if (scenario->documents++)
        return faults_add(faults, root->line,
                          "a second document begins here, and a scenario is only one; remove the "
                          "'---' or split the file");
    const Value *found[KEY_COUNT];
    if (!check_version(value_get(root, "version"), faults) ||
        !value_read_form(root, &scenario_form, found, faults))
        return false;
    read_cluster(scenario, root, found);
    for (const Value *member = root->first; member; member = member->next)
        scenario->has_extras |=
            value_find_key(&scenario_form, member->key) < 0 || member == found[KEY_LESSON];
    scenario->has_plans = found[KEY_EDITS] || found[KEY_PLANS];
    if (scenario->extras.read && !faults->count)
        scenario->extras.read(scenario->extras.context, root, scenario->reader.cluster, faults);
    return true;
}

static Cluster *finish(Scenario *scenario)
{
    ScenarioReader *reader = &scenario->reader;
    workload_specs_free(&scenario->specs);
    reader_free(reader);
    if (!reader->faults->count)
        return reader->cluster;
    cluster_free(reader->cluster);
    return NULL;
}

static Cluster *read_scenario(Scenario *scenario, Span text)
{
    ScenarioReader *reader = &scenario->reader;
    reader->cluster = cluster_new();
    const DocumentSink sink = {.context = scenario,
                               .document = read_root,
                               .streamed_key = scenario_form.keys[KEY_WORKLOADS],
                               .item = read_workload,
                               .watched_key = scenario_form.keys[KEY_NODES],
                               .watch = watch_node};
    if (document_read(text, &sink, reader->faults) && !scenario->documents)
        faults_add(reader->faults, 1, "the file is empty; the least it needs is %s",
                   scenario_form.example);
    return finish(scenario);
}

Cluster *scenario_from_value(const Value *root, Faults *faults)
{
    Scenario scenario = {.reader = {.faults = faults, .cluster = cluster_new()}};
    read_root(&scenario, root);
    return finish(&scenario);
}

Cluster *scenario_read_with(Span text, ExtraKeys extras, Text *notes, Faults *faults)
{
    Scenario scenario = {.reader = {.faults = faults, .notes = notes}, .extras = extras};
    return read_scenario(&scenario, text);
}

Cluster *scenario_parse_with(const char *path, const char *bytes, size_t length, ExtraKeys extras,
                             Error *error)
{
    Faults faults = {.path = path};
    Scenario scenario = {.reader.faults = &faults, .extras = extras};
    AUTO(text_free) Text storage = {0};
    Span text;
    Cluster *cluster = NULL;
    if (decode_text(bytes, length, &storage, &text, NULL, &faults))
        cluster = read_scenario(&scenario, text);
    faults_finish(&faults, error);
    return cluster;
}

Cluster *scenario_parse(const char *path, const char *bytes, size_t length, Error *error)
{
    return scenario_parse_with(path, bytes, length, (ExtraKeys){0}, error);
}

SaveLoss scenario_save_loss(const Text *old)
{
    Faults faults = {0};
    Scenario scenario = {.reader.faults = &faults};
    AUTO(text_free) Text storage = {0};
    Span text;
    SaveLoss loss = LOSS_CONTENT;
    if (decode_text(old->bytes, old->length, &storage, &text, NULL, &faults)) {
        Cluster *cluster = read_scenario(&scenario, text);
        if (cluster && !scenario.has_extras)
            loss = events_has_comments(text) ? LOSS_COMMENTS
                   : scenario.has_plans      ? LOSS_PLANS
                                             : LOSS_NONE;
        cluster_free(cluster);
    }
    faults_clear(&faults);
    return loss;
}

bool scenario_owns_key(const char *key)
{
    return value_find_key(&scenario_form, key) >= KEY_MODEL;
}
