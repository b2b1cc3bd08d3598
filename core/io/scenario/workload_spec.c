#include "core/io/scenario/workload_spec.h"

#include <stdlib.h>
#include <string.h>

#include "core/model/profile_name.h"

enum { MAX_START = 9999, MAX_LOAD_SECONDS = 1000000, MAX_LLM_NUMBER = 2000000000 };

enum {
    KEY_NAME,
    KEY_PROFILE,
    KEY_GPU,
    KEY_START,
    KEY_PINNED,
    KEY_REPLICAS,
    KEY_MODELS,
    KEY_LLM,
    KEY_LOAD_SECONDS,
    KEY_START_ASSUMED,
    KEY_COUNT,
};
static const Form workload_form = {
    .noun = "a workload",
    .example = "{name: chat, profile: 3g.40gb, gpu: node-a/0, start: 4}",
    .keys = (const char *const[]){"name", "profile", "gpu", "start", "pinned", "replicas", "models",
                                  "llm", "load_seconds", "start_assumed"},
    .key_count = KEY_COUNT,
};

enum { LLM_PARAMETERS, LLM_PRECISION, LLM_LAYERS, LLM_DIMENSION, LLM_TOKENS, LLM_KEYS };
static const Form llm_form = {
    .noun = "an llm",
    .example = "{parameters: 7B, precision: fp16}",
    .keys = (const char *const[]){"parameters", "precision", "layers", "dimension", "tokens"},
    .key_count = LLM_KEYS,
};

static void read_precision(const Value *value, Precision *precision, Faults *faults)
{
    const char *typed = "";
    if (!value_read_text(value, &typed, faults) || sizing_parse_precision(typed, precision))
        return;
    Text known = {0};
    for (Precision each = 0; each < PRECISION_COUNT; each++)
        text_addf(&known, "%s%s", each ? ", " : "", sizing_precision_name(each));
    faults_add(faults, value->line, "unknown precision '%s'; use one of %s", excerpt(typed).text,
               text_string(&known));
    text_free(&known);
}

static void read_llm(const Value *map, Llm *llm, Faults *faults)
{
    const Value *found[LLM_KEYS];
    const char *typed = "";
    if (!value_read_form(map, &llm_form, found, faults))
        return;
    if (value_require(map, &llm_form, found, LLM_PARAMETERS, faults) &&
        value_read_text(found[LLM_PARAMETERS], &typed, faults) &&
        !sizing_parse_parameters(typed, &llm->parameters))
        faults_add(faults, found[LLM_PARAMETERS]->line,
                   "parameters cannot be '%s'; write a count like 7B, 350M or 7e9",
                   excerpt(typed).text);
    if (value_require(map, &llm_form, found, LLM_PRECISION, faults))
        read_precision(found[LLM_PRECISION], &llm->precision, faults);
    value_read_int(found[LLM_LAYERS], 1, MAX_LLM_NUMBER, &llm->layers, faults);
    value_read_int(found[LLM_DIMENSION], 1, MAX_LLM_NUMBER, &llm->dimension, faults);
    value_read_int(found[LLM_TOKENS], 1, MAX_LLM_NUMBER, &llm->tokens, faults);
    if (!found[LLM_LAYERS] != !found[LLM_DIMENSION] || !found[LLM_LAYERS] != !found[LLM_TOKENS])
        faults_add(faults, map->line,
                   "the KV cache needs layers, dimension and tokens; give all three or none");
}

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

static const SpecDetail *read_detail(WorkloadSpecs *specs, ScenarioReader *reader,
                                     const Value *const *found)
{
    if (!found[KEY_LLM] && !found[KEY_MODELS] && !found[KEY_LOAD_SECONDS])
        return NULL;
    SpecDetail *detail = arena_alloc(&specs->strings, sizeof *detail);
    if (found[KEY_LLM])
        read_llm(found[KEY_LLM], &detail->llm, reader->faults);
    if (found[KEY_MODELS])
        read_models(specs, reader, found[KEY_MODELS], detail);
    detail->has_load_seconds = found[KEY_LOAD_SECONDS] != NULL;
    value_read_number(found[KEY_LOAD_SECONDS], 0, MAX_LOAD_SECONDS, &detail->load_seconds,
                      reader->faults);
    return detail;
}

static const char *read_profile(WorkloadSpecs *specs, const Value *value, Faults *faults)
{
    const char *typed = "";
    ProfileName name;
    if (!value_read_text(value, &typed, faults))
        return NULL;
    if (profile_name_parse(typed, &name))
        return arena_string(&specs->strings, name.canonical);
    const char *inner = strstr(typed, "c.");
    if (inner && profile_name_parse(inner + 2, &name))
        faults_add(faults, value->line,
                   "'%s' is a compute instance; give the GPU instance that holds it, %s",
                   excerpt(typed).text, name.canonical);
    else
        faults_add(faults, value->line,
                   "unknown profile '%s'; write it like 3g.40gb, as 'migplan models' does",
                   excerpt(typed).text);
    return NULL;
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
    if (found[KEY_PROFILE])
        spec.profile = read_profile(specs, found[KEY_PROFILE], faults);
    value_read_text(found[KEY_GPU], &spec.gpu, faults);
    value_read_int(found[KEY_START], 0, MAX_START, &spec.start, faults);
    value_read_int(found[KEY_REPLICAS], 0, CLUSTER_MAX_WORKLOADS, &spec.replicas, faults);
    value_read_flag(found[KEY_PINNED], &spec.pinned, faults);
    value_read_flag(found[KEY_START_ASSUMED], &spec.start_assumed, faults);
    spec.detail = read_detail(specs, reader, found);
    if (faults->count > faults_before || !spec.name || (!spec.profile && !found[KEY_LLM]))
        return;

    specs->over_limit = !count_workloads(specs, &spec, faults);
    spec.name = arena_string(&specs->strings, spec.name);
    spec.gpu = arena_string(&specs->strings, found[KEY_START] ? spec.gpu : NULL);
    ARRAY_PUSH(specs->items, specs->count, specs->capacity, spec);
}

void workload_specs_free(WorkloadSpecs *specs)
{
    free(specs->items);
    arena_free(&specs->strings);
}
