#include "core/io/scenario/workload_spec.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/number.h"
#include "core/io/scenario/llm.h"

enum { MAX_LOAD_SECONDS = 1000000 };

/* Those from KEY_PINNED on are rare. */
enum {
    KEY_NAME,
    KEY_PROFILE,
    KEY_GPU,
    KEY_START,
    KEY_SERVICE,
    KEY_PINNED,
    KEY_REPLICAS,
    KEY_START_ASSUMED,
    KEY_MODELS,
    KEY_LLM,
    KEY_LOAD_SECONDS,
    KEY_GROUP,
    KEY_SAME_GPU,
    KEY_PRIORITY,
    KEY_ONLY_ON,
    KEY_RETIRE,
    KEY_RESIZE_TO,
    KEY_JOB,
    KEY_ENDS_IN,
    KEY_RESTARTABLE,
    KEY_COMPUTE_INSTANCES,
    KEY_KEPT_OFF,
    KEY_REQUESTS,
    KEY_QUOTA,
    KEY_QUOTA_PAID,
    KEY_REASON,
    KEY_COUNT,
};
static const Form workload_form = {
    .noun = "a workload",
    .example = "{name: chat, profile: 3g.40gb, gpu: node-a/0, start: 4}",
    .keys = (const char *const[]){"name",       "profile",       "gpu",
                                  "start",      "service",       "pinned",
                                  "replicas",   "start_assumed", "models",
                                  "llm",        "load_seconds",  "group",
                                  "same_gpu",   "priority",      "only_on",
                                  "retire",     "resize_to",     "job",
                                  "ends_in",    "restartable",   "compute_instances",
                                  "kept_off",   "requests",      "quota",
                                  "quota_paid", "reason"},
    .key_count = KEY_COUNT,
};

static const Form resize_form = {
    .noun = "resize_to",
    .example = "3g.40gb, or {llm: {parameters: 7B, precision: fp16}}",
    .keys = (const char *const[]){"llm"},
    .key_count = 1,
};

static void read_models(WorkloadSpecs *specs, ScenarioReader *reader, const Value *models,
                        SpecDetail *detail)
{
    const bool single = models->kind != VALUE_LIST;
    const int count = single ? 1 : value_count(models);
    if (!count || count > REGISTRY_MAX_MODELS) {
        faults_add(reader->faults, models->line,
                   "models must name 1 to %d GPU models; leave it out to allow any",
                   REGISTRY_MAX_MODELS);
        return;
    }
    detail->models = arena_alloc(&specs->names->arena, (size_t)count * sizeof *detail->models);
    const Value *item = single ? models : models->first;
    for (int i = 0; i < count; i++, item = item->next) {
        const char *name = "";
        if (reader_name(reader, item, &name))
            detail->models[detail->model_count++] = registry_string(specs->names, name);
    }
}

/* These three give a need, or NO_NEED after a fault. */

static int read_profile(WorkloadSpecs *specs, ScenarioReader *reader, const Value *profile)
{
    const int known = keymap_get_name(&specs->needs, profile->text);
    if (known >= 0)
        return known;
    ProfileName name;
    if (!reader_profile_name(reader, profile, &name))
        return NO_NEED;
    const Need need = {.profile = name.canonical};
    const int index = registry_add_need(reader->cluster->registry, &need);
    keymap_intern_name(&specs->needs, name.canonical, index);
    return keymap_intern_name(&specs->needs, profile->text, index);
}

static int read_llm(ScenarioReader *reader, const Value *llm)
{
    const int faults_before = reader->faults->count;
    Need need = {0};
    llm_read(llm, &need.llm, reader->faults);
    return reader->faults->count > faults_before
               ? NO_NEED
               : registry_add_need(reader->cluster->registry, &need);
}

static int read_resize(WorkloadSpecs *specs, ScenarioReader *reader, const Value *value)
{
    if (value->kind != VALUE_MAP)
        return read_profile(specs, reader, value);
    const Value *llm;
    value_read_form(value, &resize_form, &llm, reader->faults);
    return value_require(value, &resize_form, &llm, 0, reader->faults) ? read_llm(reader, llm)
                                                                       : NO_NEED;
}

static const Need *need_of(const ScenarioReader *reader, int index)
{
    static const Need none;
    return index == NO_NEED ? &none : &reader->cluster->registry->needs[index];
}

/* False for NULL, and after a fault. */
static bool is_set(const Value *value, Faults *faults)
{
    bool flag = false;
    value_read_flag(value, &flag, faults);
    return flag;
}

static void read_end(const Value *value, Workload *workload, Faults *faults)
{
    const char *typed = "";
    Error error;
    workload->has_end = value != NULL;
    if (value && value_read_text(value, &typed, faults) &&
        !duration_parse("ends_in", excerpt(typed).text, true, &workload->ends_in, &error))
        faults_add(faults, value->line, "%s", error.message);
    /* To the millisecond, so that 1.1h is saved as it is read. */
    workload->ends_in = round(workload->ends_in * 1000) / 1000;
}

static void read_job(const Value *const *found, const Llm *llm, Workload *workload, Faults *faults)
{
    read_end(found[KEY_ENDS_IN], workload, faults);
    const char *implied_by = workload->has_end ? "ends_in" : llm->tune != TUNE_NONE ? "tune" : NULL;
    bool job = implied_by != NULL;
    if (!value_read_flag(found[KEY_JOB], &job, faults))
        return;
    workload->job = job;
    workload->restartable = is_set(found[KEY_RESTARTABLE], faults);
    if (job)
        return;
    if (implied_by)
        faults_add(faults, found[KEY_JOB]->line,
                   "%s makes it a job, but job is false; remove one of them", implied_by);
    else if (workload->restartable)
        faults_add(faults, found[KEY_RESTARTABLE]->line,
                   "restartable is only for a job; add 'job: true', or remove restartable");
}

static void read_split(const Value *sizes, const char *profile, ComputeSplit *split, Faults *faults)
{
    const int compute = profile ? (int)strtol(profile, NULL, 10) : 0;
    value_expect(sizes, VALUE_LIST, "[1, 1, 1]", faults);
    for (const Value *item = value_items(sizes); item; item = item->next) {
        const int size = strlen(item->text) == 1 ? item->text[0] - '0' : 0;
        if (size < 1 || !split_add(split, compute, size) || (size == compute && item->next)) {
            faults_add(faults, item->line,
                       "compute_instances must be numbers of slices that add up to at most those "
                       "of the profile, such as [2, 1] for a 3g.40gb; correct or remove it");
            return;
        }
    }
}

static void check_change(const Workload *workload, const Value *const *found, Faults *faults)
{
    const bool retire = workload->retire;
    const Value *change = retire ? found[KEY_RETIRE] : found[KEY_RESIZE_TO];
    if (!change)
        return;
    if (retire && found[KEY_RESIZE_TO])
        faults_add(faults, change->line,
                   "a workload has retire or resize_to, not both; remove one");
    else if (workload->pinned)
        faults_add(faults, change->line, "no plan may %s a pinned workload; remove pinned or %s",
                   retire ? "remove" : "resize", retire ? "retire" : "resize_to");
    else if (retire && !found[KEY_GPU])
        faults_add(faults, change->line,
                   "retire is only for a running workload; delete this pending one from the file, "
                   "or give its gpu and start");
}

static void read_demands(ScenarioReader *reader, const Value *const *found, Workload *workload,
                         SpecDetail *detail)
{
    workload->requests = reader_requests(reader, found[KEY_REQUESTS]);
    workload->has_quotas = found[KEY_QUOTA] != NULL;
    detail->quotas = reader_read_list(reader, found[KEY_QUOTA]);
    detail->quota_line = found[KEY_QUOTA] ? found[KEY_QUOTA]->line : 0;
    /* Neither says anything of one that runs. */
    workload->quota_paid = is_set(found[KEY_QUOTA_PAID], reader->faults) && !found[KEY_GPU];
    workload->reason = reader_message(reader, found[KEY_GPU] ? NULL : found[KEY_REASON]);
    detail->kept_off = reader_read_kept_off(reader, found[KEY_KEPT_OFF]);
    detail->kept_off_line = found[KEY_KEPT_OFF] ? found[KEY_KEPT_OFF]->line : 0;
}

static void read_rare_keys(WorkloadSpecs *specs, ScenarioReader *reader, const Value *const *found,
                           Workload *workload, SpecDetail *detail)
{
    int key = KEY_PINNED;
    while (key < KEY_COUNT && !found[key])
        key++;
    if (key == KEY_COUNT)
        return;

    Faults *faults = reader->faults;
    value_read_int(found[KEY_REPLICAS], 0, CLUSTER_MAX_WORKLOADS, &detail->replicas, faults);
    specs->over_limit = value_is_above(found[KEY_REPLICAS], CLUSTER_MAX_WORKLOADS);
    detail->makes_service = found[KEY_REPLICAS] && !found[KEY_SERVICE];
    workload->pinned = is_set(found[KEY_PINNED], faults);
    workload->start_assumed = is_set(found[KEY_START_ASSUMED], faults);
    if (found[KEY_MODELS])
        read_models(specs, reader, found[KEY_MODELS], detail);
    workload->has_load_seconds = found[KEY_LOAD_SECONDS] != NULL;
    value_read_number(found[KEY_LOAD_SECONDS], 0, MAX_LOAD_SECONDS, &workload->load_seconds,
                      faults);
    workload->group = reader_label(reader, found[KEY_GROUP]);
    workload->same_gpu = is_set(found[KEY_SAME_GPU], faults);
    if (workload->same_gpu && !found[KEY_GROUP])
        faults_add(
            faults, found[KEY_SAME_GPU]->line,
            "same_gpu is only for a group; add 'group: NAME' to each member, or remove same_gpu");
    workload->has_priority = found[KEY_PRIORITY] != NULL;
    reader_priority(reader, found[KEY_PRIORITY], &workload->priority);
    detail->only_on = reader_read_list(reader, found[KEY_ONLY_ON]);
    detail->only_on_line = found[KEY_ONLY_ON] ? found[KEY_ONLY_ON]->line : 0;
    read_demands(reader, found, workload, detail);
    workload->retire = is_set(found[KEY_RETIRE], faults);
    if (found[KEY_RESIZE_TO]) {
        detail->resize_to = read_resize(specs, reader, found[KEY_RESIZE_TO]);
        detail->resize_line = found[KEY_RESIZE_TO]->line;
    }
    read_split(found[KEY_COMPUTE_INSTANCES], need_of(reader, workload->need)->profile,
               &workload->split, faults);
    check_change(workload, found, faults);
    /* A pending workload takes its new size at once. */
    const int need = detail->resize_line && !found[KEY_GPU] ? detail->resize_to : workload->need;
    read_job(found, &need_of(reader, need)->llm, workload, faults);
}

static void check_combination(const Value *item, const Value *const *found, Faults *faults)
{
    if (!found[KEY_LLM])
        value_require(item, &workload_form, found, KEY_PROFILE, faults);
    else if (found[KEY_PROFILE])
        faults_add(faults, item->line, "a workload has a profile or an llm, not both; remove one");
    Form running = workload_form;
    running.noun = "a running workload";
    if (found[KEY_GPU] && found[KEY_REPLICAS])
        faults_add(faults, item->line,
                   "replicas cannot share one slot; remove gpu and start to leave them pending, "
                   "or list each replica");
    else if (found[KEY_GPU])
        value_require(item, &running, found, KEY_START, faults);
    else if (found[KEY_START])
        value_require(item, &running, found, KEY_GPU, faults);
}

static bool has_room(WorkloadSpecs *specs, ScenarioReader *reader, const char *name, int count,
                     int line)
{
    specs->name_bytes += strlen(name) * (size_t)count;
    if (reader->cluster->workload_count + count > CLUSTER_MAX_WORKLOADS)
        return faults_add(reader->faults, line,
                          "the scenario is over the limit of %d workloads; split it",
                          CLUSTER_MAX_WORKLOADS);
    if (specs->name_bytes > SPECS_MAX_NAME_BYTES)
        return faults_add(reader->faults, line,
                          "the workloads' names add up to over the limit of %d MB; shorten them",
                          SPECS_MAX_NAME_BYTES / 1000000);
    return true;
}

/* Keeps a node's name once, and not once for each of its GPUs. */
static void keep_gpu_name(WorkloadSpecs *specs, const char *name, WorkloadSpec *spec)
{
    const char *slash = strrchr(name, '/');
    const bool split = slash && slash[1] >= '0' && slash[1] <= '9' && !slash[2];
    spec->gpu = (int8_t)(split ? slash[1] - '0' : SPEC_NOT_GIVEN);
    const size_t length = split ? (size_t)(slash - name) : strlen(name);
    Text *last = &specs->last_node;
    if (!last->bytes || last->length != length || memcmp(last->bytes, name, length) != 0) {
        text_add_bytes(text_clear(last), name, length);
        specs->last_label = registry_add_label(specs->names, last->bytes);
    }
    spec->node = specs->last_label;
}

/* Adds a workload that is `like` but for its name. */
static void add_workload(Cluster *cluster, const char *name, Workload *like)
{
    const int index = cluster_add_workload(cluster, name, like->need, SLOT_PENDING);
    like->name = cluster->workloads[index].name;
    cluster->workloads[index] = *like;
}

/* Returns how many it added: all, unless a name gets too long. */
static int add_replicas(ScenarioReader *reader, const SpecDetail *detail, int line, Workload *like)
{
    AUTO(text_free) Text name = {0};
    int added = 0;
    for (; added < detail->replicas; added++) {
        text_add(text_clear(&name), detail->name);
        text_add_char(&name, '-');
        text_add_int(&name, added + 1);
        const Value numbered = {.key = "name", .text = name.bytes, .line = line};
        const char *checked = "";
        if (!reader_name(reader, &numbered, &checked))
            break;
        add_workload(reader->cluster, checked, like);
    }
    return added;
}

static void add_item(WorkloadSpecs *specs, ScenarioReader *reader, WorkloadSpec *spec,
                     Workload *workload, SpecDetail *detail)
{
    specs->over_limit =
        !has_room(specs, reader, workload->name, workload_spec_count(detail), spec->line);
    if (specs->over_limit)
        return;
    if (detail->replicas == SPEC_NOT_GIVEN) {
        add_workload(reader->cluster, workload->name, workload);
    } else {
        detail->name = registry_string(specs->names, workload->name);
        detail->replicas = add_replicas(reader, detail, spec->line, workload);
    }
    spec->has_detail = detail->name || detail->only_on_line || detail->kept_off_line ||
                       detail->quota_line || detail->model_count || detail->resize_line;
    if (spec->has_detail)
        ARRAY_PUSH(specs->details, specs->detail_count, specs->detail_capacity, *detail);
    ARRAY_PUSH(specs->items, specs->count, specs->capacity, *spec);
}

void workload_specs_read(WorkloadSpecs *specs, ScenarioReader *reader, const Value *item)
{
    Faults *faults = reader->faults;
    const Value *found[KEY_COUNT];
    if (specs->over_limit || faults_full(faults) ||
        !value_read_form(item, &workload_form, found, faults))
        return;
    if (!specs->names)
        specs->names = registry_new();
    const int faults_before = faults->count;
    Workload workload = {.need = NO_NEED, .service = NO_SERVICE};
    if (value_require(item, &workload_form, found, KEY_NAME, faults))
        reader_name(reader, found[KEY_NAME], &workload.name);
    check_combination(item, found, faults);
    if (found[KEY_PROFILE])
        workload.need = read_profile(specs, reader, found[KEY_PROFILE]);
    if (found[KEY_LLM])
        workload.need = read_llm(reader, found[KEY_LLM]);
    const char *service = NULL;
    const char *gpu = NULL;
    int start = 0;
    if (found[KEY_SERVICE])
        reader_name(reader, found[KEY_SERVICE], &service);
    value_read_text(found[KEY_GPU], &gpu, faults);
    value_read_int(found[KEY_START], 0, READER_MAX_START, &start, faults);
    SpecDetail detail = SPEC_NO_DETAIL;
    read_rare_keys(specs, reader, found, &workload, &detail);
    if (faults->count > faults_before || !workload.name || workload.need == NO_NEED ||
        (detail.resize_line && detail.resize_to == NO_NEED)) {
        reader->services_unknown |= detail.makes_service;
        return;
    }

    WorkloadSpec spec = {item->line, workload.need, .start = (int16_t)start};
    if (service || detail.makes_service) {
        spec.service = registry_add_label(specs->names, service ? service : workload.name);
        spec.service_line = service ? found[KEY_SERVICE]->line : spec.line;
    }
    if (gpu && found[KEY_START])
        keep_gpu_name(specs, gpu, &spec);
    add_item(specs, reader, &spec, &workload, &detail);
}

void workload_specs_free(WorkloadSpecs *specs)
{
    free(specs->items);
    free(specs->details);
    registry_release(specs->names);
    keymap_free(&specs->needs);
    text_free(&specs->last_node);
    *specs = (WorkloadSpecs){0};
}
