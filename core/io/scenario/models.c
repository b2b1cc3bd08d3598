/* GPU models in a scenario: those it defines, and those it names. */
#include <ctype.h>
#include <string.h>

#include "core/io/scenario/reader.h"
#include "core/io/text/suggest_model.h"
#include "core/model/catalog.h"
#include "core/model/custom_model.h"

enum { MAX_NUMBER = 9999 }; /* model_complete has the real bounds */

enum { MODEL_NAME, MODEL_COMPUTE, MODEL_MEMORY, MODEL_UNIT, MODEL_PROFILES, MODEL_KEYS };
static const Form model_form = {
    .noun = "a model",
    .example = "{name: X1, compute: 2, memory: 2, profiles: [...]}",
    .keys = (const char *const[]){"name", "compute", "memory", "unit", "profiles"},
    .key_count = MODEL_KEYS,
};

enum { PROFILE_NAME, PROFILE_ID, PROFILE_COMPUTE, PROFILE_MEMORY, PROFILE_STARTS, PROFILE_KEYS };
static const Form profile_form = {
    .noun = "a profile",
    .example = "{name: 1g.16gb, memory: 1, starts: [0, 1]}",
    .keys = (const char *const[]){"name", "id", "compute", "memory", "starts"},
    .key_count = PROFILE_KEYS,
};

static void read_starts(const Value *starts, Profile *profile, Faults *faults)
{
    if (!value_expect(starts, VALUE_LIST, "[0, 4]", faults))
        return;
    for (const Value *start = starts->first; start; start = start->next) {
        if (profile->start_count == MODEL_MAX_SLICES) {
            faults_add(faults, starts->line, "a profile has at most %d starts; remove some",
                       MODEL_MAX_SLICES);
            return;
        }
        value_read_int(start, 0, MAX_NUMBER, &profile->starts[profile->start_count++], faults);
    }
}

/* The profile borrows its name from `name`. */
static void read_profile(const Value *item, Profile *profile, ProfileName *name, Faults *faults)
{
    const Value *found[PROFILE_KEYS];
    const char *typed = "";
    if (!value_read_form(item, &profile_form, found, faults) ||
        !value_require(item, &profile_form, found, PROFILE_NAME, faults) ||
        !value_read_text(found[PROFILE_NAME], &typed, faults))
        return;
    if (!profile_name_parse(typed, name)) {
        faults_add(faults, item->line, "'%s' is not a profile name; write it like 1g.16gb",
                   excerpt(typed).text);
        return;
    }
    *profile = (Profile){.name = name->canonical, .id = PROFILE_NO_ID, .compute = name->compute};
    value_read_int(found[PROFILE_ID], 0, MAX_NUMBER, &profile->id, faults);
    value_read_int(found[PROFILE_COMPUTE], 1, MODEL_MAX_SLICES, &profile->compute, faults);
    if (value_require(item, &profile_form, found, PROFILE_MEMORY, faults))
        value_read_int(found[PROFILE_MEMORY], 1, MODEL_MAX_SLICES, &profile->memory, faults);
    if (value_require(item, &profile_form, found, PROFILE_STARTS, faults))
        read_starts(found[PROFILE_STARTS], profile, faults);
}

static void read_profiles(const Value *profiles, GpuModel *model, ProfileName *names,
                          Faults *faults)
{
    if (!value_expect(profiles, VALUE_LIST, "[{name: 1g.16gb, memory: 1, starts: [0, 1]}]", faults))
        return;
    for (const Value *item = profiles->first; item; item = item->next) {
        if (model->profile_count == MODEL_MAX_PROFILES) {
            faults_add(faults, item->line, "a model has at most %d profiles; remove some",
                       MODEL_MAX_PROFILES);
            return;
        }
        const int index = model->profile_count++;
        read_profile(item, &model->profiles[index], &names[index], faults);
    }
}

/* Letter case does not matter in model names. */
static Text model_key(const char *name)
{
    Text key = {0};
    for (; *name; name++)
        text_add_char(&key, (char)tolower((unsigned char)*name));
    return key;
}

static int definition_line(const ScenarioReader *reader, const char *name)
{
    AUTO(text_free) Text key = model_key(name);
    return keymap_get_name(&reader->model_lines, text_string(&key));
}

static bool claim_name(ScenarioReader *reader, const char *name, int line)
{
    const int earlier = definition_line(reader, name);
    if (earlier >= 0)
        return faults_add(reader->faults, line,
                          "duplicate model name '%s', first used on line %d; rename one of them",
                          excerpt(name).text, earlier);
    AUTO(text_free) Text key = model_key(name);
    keymap_intern_name(&reader->model_lines, text_string(&key), line);
    return true;
}

static void refuse_one_too_many(ScenarioReader *reader, int line)
{
    faults_add(reader->faults, line, "the scenario is over the limit of %d GPU models; split it",
               REGISTRY_MAX_MODELS);
}

static void define_model(ScenarioReader *reader, const Value *item)
{
    Faults *faults = reader->faults;
    const int faults_before = faults->count;
    const Value *found[MODEL_KEYS];
    GpuModel model = {.unit = 1};
    ProfileName names[MODEL_MAX_PROFILES];
    if (!value_read_form(item, &model_form, found, faults) ||
        !value_require(item, &model_form, found, MODEL_NAME, faults) ||
        !reader_name(reader, found[MODEL_NAME], &model.name) ||
        !claim_name(reader, model.name, item->line))
        return;
    if (value_require(item, &model_form, found, MODEL_COMPUTE, faults))
        value_read_int(found[MODEL_COMPUTE], 1, MODEL_MAX_SLICES, &model.compute, faults);
    if (value_require(item, &model_form, found, MODEL_MEMORY, faults))
        value_read_int(found[MODEL_MEMORY], 1, MODEL_MAX_SLICES, &model.memory, faults);
    value_read_int(found[MODEL_UNIT], 1, MAX_NUMBER, &model.unit, faults);
    if (value_require(item, &model_form, found, MODEL_PROFILES, faults))
        read_profiles(found[MODEL_PROFILES], &model, names, faults);
    if (faults->count > faults_before)
        return;

    Error error;
    if (!model_complete(&model, &error))
        faults_add(faults, item->line, "model %s: %s", excerpt(model.name).text, error.message);
    else if (registry_define_model(reader->cluster->registry, &model) < 0)
        refuse_one_too_many(reader, item->line);
}

void reader_define_models(ScenarioReader *reader, const Value *models)
{
    if (!value_expect(models, VALUE_LIST, "[{name: X1, compute: 2, memory: 2, profiles: [...]}]",
                      reader->faults))
        return;
    for (const Value *item = value_items(models); item && !faults_full(reader->faults);
         item = item->next)
        define_model(reader, item);
}

static void note_doubts(ScenarioReader *reader, const char *name, const GpuModel *model, int line)
{
    const FileLine origin = {reader->faults->path, line};
    const GpuModel *fitting[CATALOG_MAX_MODELS];
    const int count = catalog_find_all(name, fitting);
    if (count > 1 && reader_needs_note(reader, name, strlen(name))) {
        AUTO(text_free) Text names = {0};
        for (int i = 0; i < count; i++)
            text_addf(&names, "%s%s", !i ? "" : i + 1 < count ? ", " : " and ", fitting[i]->name);
        note_add(reader->notes, origin,
                 "'%s' was read as %s, but it fits %s; write the one that you have",
                 excerpt(name).text, model->name, text_string(&names));
    }
    if (model->placement_evidence == EVIDENCE_ASSUMED &&
        reader_needs_note(reader, model->name, strlen(model->name)))
        note_add(reader->notes, origin,
                 "the starts of the %s are assumed; see 'migplan models %s', and import the card's "
                 "-lgip and -lgipp",
                 model->name, model->name);
}

int reader_find_model(ScenarioReader *reader, const char *name, int line)
{
    Registry *registry = reader->cluster->registry;
    if (definition_line(reader, name) >= 0)
        return registry_find_model(registry, name);
    const GpuModel *known = catalog_find(name);
    if (!known) {
        AUTO(text_free) Text advice = {0};
        suggest_model(registry, name, &advice);
        faults_add(reader->faults, line, "unknown GPU model '%s'; %s", excerpt(name).text,
                   text_string(&advice));
        return -1;
    }
    /* Look up the catalog's name, so that a model defined in the file also replaces its aliases. */
    const int index = registry_find_model(registry, known->name);
    if (index < 0)
        refuse_one_too_many(reader, line);
    else if (registry->models[index] == known)
        note_doubts(reader, name, known, line);
    return index;
}
