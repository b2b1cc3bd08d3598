#include "core/io/scenario/workload_spec.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/number.h"
#include "core/io/scenario/areas.h"
#include "core/io/scenario/llm.h"
#include "core/io/scenario/profiles.h"
#include "core/io/scenario/services.h"

enum { MAX_LOAD_SECONDS = 1000000 };

/* Those from KEY_MODELS on need a SpecDetail. */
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
    KEY_COUNT,
};
static const Form workload_form = {
    .noun = "a workload",
    .example = "{name: chat, profile: 3g.40gb, gpu: node-a/0, start: 4}",
    .keys = (const char *const[]){"name",     "profile",       "gpu",
                                  "start",    "service",       "pinned",
                                  "replicas", "start_assumed", "models",
                                  "llm",      "load_seconds",  "group",
                                  "same_gpu", "priority",      "only_on",
                                  "retire",   "resize_to",     "job",
                                  "ends_in",  "restartable",   "compute_instances"},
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
    detail->models = arena_alloc(&specs->strings, (size_t)count * sizeof *detail->models);
    const Value *item = single ? models : models->first;
    for (int i = 0; i < count; i++, item = item->next) {
        const char *name = "";
        if (reader_name(reader, item, &name))
            detail->models[detail->model_count++] = arena_string(&specs->strings, name);
    }
}

static SpecSize read_size(WorkloadSpecs *specs, ScenarioReader *reader, const Value *profile,
                          const Value *llm)
{
    SpecSize size = {0};
    ProfileName name;
    if (profile && reader_profile_name(reader, profile, &name))
        size.profile = arena_string(&specs->strings, name.canonical);
    if (llm) {
        Llm *read = arena_alloc(&specs->strings, sizeof *read);
        llm_read(llm, read, reader->faults);
        size.llm = read;
    }
    return size;
}

static SpecSize read_resize(WorkloadSpecs *specs, ScenarioReader *reader, const Value *value)
{
    if (value->kind != VALUE_MAP)
        return read_size(specs, reader, value, NULL);
    const Value *llm;
    value_read_form(value, &resize_form, &llm, reader->faults);
    value_require(value, &resize_form, &llm, 0, reader->faults);
    return read_size(specs, reader, NULL, llm);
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
    const char *implied_by = workload->has_end               ? "ends_in"
                             : llm && llm->tune != TUNE_NONE ? "tune"
                                                             : NULL;
    workload->job = implied_by != NULL;
    if (!value_read_flag(found[KEY_JOB], &workload->job, faults) ||
        !value_read_flag(found[KEY_RESTARTABLE], &workload->restartable, faults) || workload->job)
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

static void check_change(const WorkloadSpec *spec, const Value *const *found, bool retire,
                         Faults *faults)
{
    const Value *change = retire ? found[KEY_RETIRE] : found[KEY_RESIZE_TO];
    if (!change)
        return;
    if (retire && found[KEY_RESIZE_TO])
        faults_add(faults, change->line,
                   "a workload has retire or resize_to, not both; remove one");
    else if (spec->pinned)
        faults_add(faults, change->line, "no plan may %s a pinned workload; remove pinned or %s",
                   retire ? "remove" : "resize", retire ? "retire" : "resize_to");
    else if (retire && !found[KEY_GPU])
        faults_add(faults, change->line,
                   "retire is only for a running workload; delete this pending one from the file, "
                   "or give its gpu and start");
}

static const SpecDetail *read_detail(WorkloadSpecs *specs, ScenarioReader *reader,
                                     const WorkloadSpec *spec, const Value *const *found)
{
    static const SpecDetail none;
    int key = KEY_MODELS;
    while (key < KEY_COUNT && !found[key])
        key++;
    if (key == KEY_COUNT)
        return &none;

    Faults *faults = reader->faults;
    SpecDetail *detail = arena_alloc(&specs->strings, sizeof *detail);
    Workload *workload = &detail->workload;
    if (found[KEY_MODELS])
        read_models(specs, reader, found[KEY_MODELS], detail);
    workload->has_load_seconds = found[KEY_LOAD_SECONDS] != NULL;
    value_read_number(found[KEY_LOAD_SECONDS], 0, MAX_LOAD_SECONDS, &workload->load_seconds,
                      faults);
    workload->group = reader_label(reader, found[KEY_GROUP]);
    value_read_flag(found[KEY_SAME_GPU], &workload->same_gpu, faults);
    if (workload->same_gpu && !found[KEY_GROUP])
        faults_add(
            faults, found[KEY_SAME_GPU]->line,
            "same_gpu is only for a group; add 'group: NAME' to each member, or remove same_gpu");
    workload->has_priority = found[KEY_PRIORITY] != NULL;
    reader_priority(reader, found[KEY_PRIORITY], &workload->priority);
    workload->only_on = reader_read_list(reader, found[KEY_ONLY_ON]);
    detail->only_on_line = found[KEY_ONLY_ON] ? found[KEY_ONLY_ON]->line : 0;
    value_read_flag(found[KEY_RETIRE], &workload->retire, faults);
    if (found[KEY_RESIZE_TO]) {
        detail->resize_to = read_resize(specs, reader, found[KEY_RESIZE_TO]);
        detail->resize_line = found[KEY_RESIZE_TO]->line;
    }
    read_split(found[KEY_COMPUTE_INSTANCES], spec->size.profile, &workload->split, faults);
    check_change(spec, found, workload->retire, faults);
    /* A pending workload takes its new size at once. */
    read_job(found, detail->resize_line && !found[KEY_GPU] ? detail->resize_to.llm : spec->size.llm,
             workload, faults);
    return detail;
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

static bool count_workloads(WorkloadSpecs *specs, const WorkloadSpec *spec, Faults *faults)
{
    const int count = spec->replicas == SPEC_NOT_GIVEN ? 1 : spec->replicas;
    specs->workloads += count;
    specs->name_bytes += strlen(spec->name) * (size_t)count;
    if (specs->workloads > CLUSTER_MAX_WORKLOADS)
        return faults_add(faults, spec->line,
                          "the scenario is over the limit of %d workloads; split it",
                          CLUSTER_MAX_WORKLOADS);
    if (specs->name_bytes > SPECS_MAX_NAME_BYTES)
        return faults_add(faults, spec->line,
                          "the workloads' names add up to over the limit of %d MB; shorten them",
                          SPECS_MAX_NAME_BYTES / 1000000);
    return true;
}

void workload_specs_read(WorkloadSpecs *specs, ScenarioReader *reader, const Value *item)
{
    Faults *faults = reader->faults;
    const Value *found[KEY_COUNT];
    if (specs->over_limit || faults_full(faults) ||
        !value_read_form(item, &workload_form, found, faults))
        return;
    const int faults_before = faults->count;
    WorkloadSpec spec = {.line = item->line, .start = SPEC_NOT_GIVEN, .replicas = SPEC_NOT_GIVEN};
    if (value_require(item, &workload_form, found, KEY_NAME, faults))
        reader_name(reader, found[KEY_NAME], &spec.name);
    check_combination(item, found, faults);
    spec.size = read_size(specs, reader, found[KEY_PROFILE], found[KEY_LLM]);
    if (found[KEY_SERVICE])
        reader_name(reader, found[KEY_SERVICE], &spec.service);
    value_read_text(found[KEY_GPU], &spec.gpu, faults);
    value_read_int(found[KEY_START], 0, READER_MAX_START, &spec.start, faults);
    value_read_int(found[KEY_REPLICAS], 0, CLUSTER_MAX_WORKLOADS, &spec.replicas, faults);
    value_read_flag(found[KEY_PINNED], &spec.pinned, faults);
    value_read_flag(found[KEY_START_ASSUMED], &spec.start_assumed, faults);
    spec.detail = read_detail(specs, reader, &spec, found);
    spec.makes_service = found[KEY_REPLICAS] && !found[KEY_SERVICE];
    if (faults->count > faults_before || !spec.name || (!spec.size.profile && !spec.size.llm)) {
        reader->services_unknown |= spec.makes_service;
        return;
    }

    specs->over_limit = !count_workloads(specs, &spec, faults);
    spec.name = arena_string(&specs->strings, spec.name);
    spec.gpu = arena_string(&specs->strings, found[KEY_START] ? spec.gpu : NULL);
    spec.service = spec.makes_service ? spec.name : arena_string(&specs->strings, spec.service);
    spec.service_line = found[KEY_SERVICE] ? found[KEY_SERVICE]->line : spec.line;
    ARRAY_PUSH(specs->items, specs->count, specs->capacity, spec);
}

void workload_specs_free(WorkloadSpecs *specs)
{
    free(specs->items);
    arena_free(&specs->strings);
}
