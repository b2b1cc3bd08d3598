/* The profiles that a scenario names. */
#include <string.h>
#include <strings.h>

#include "core/io/scenario/reader.h"
#include "core/model/catalog.h"

bool reader_profile_name(ScenarioReader *reader, const Value *value, ProfileName *name)
{
    Faults *faults = reader->faults;
    const char *typed = "";
    if (!value_read_text(value, &typed, faults))
        return false;
    *name = (ProfileName){PROFILE_WHOLE, 0, 0};
    if (strcasecmp(typed, PROFILE_WHOLE) == 0 || profile_name_parse(typed, name))
        return true;
    const char *inner = strstr(typed, "c.");
    if (inner && profile_name_parse(inner + 2, name))
        return faults_add(faults, value->line,
                          "'%s' is a compute instance; give the GPU instance that holds it, %s",
                          excerpt(typed).text, name->canonical);
    return faults_add(faults, value->line,
                      "unknown profile '%s'; write it like 3g.40gb, as 'migplan models' does",
                      excerpt(typed).text);
}

void reader_turn_mig_off(ScenarioReader *reader, int gpu, int line)
{
    Cluster *cluster = reader->cluster;
    const bool listed = cluster->gpus[gpu].whole && cluster_model(cluster, gpu)->profile_count;
    if (!listed && !cluster_set_mode(cluster, gpu, MODE_WHOLE))
        faults_add(reader->faults, line,
                   "the scenario is over the limit of %d GPU models, of which one with MIG off is "
                   "one more; split it",
                   REGISTRY_MAX_MODELS);
}

bool reader_knows_profile(const ScenarioReader *reader, const char *name)
{
    return registry_offers(reader->cluster->registry, ~(ModelSet)0, name) ||
           catalog_find_profile(name);
}

/* The name that these models give a profile known by an older one, or NULL. */
static const char *renamed_profile(const Registry *registry, ModelSet models, const char *name)
{
    for (int m = 0; m < registry->model_count; m++) {
        const Profile *profile =
            models >> m & 1 ? model_profile_or_alias(registry->models[m], name) : NULL;
        if (profile)
            return profile->name;
    }
    return NULL;
}

/* Offers the profiles with as much compute, or else all of them. */
void reader_advise_profile(const ScenarioReader *reader, const char *name, ModelSet models,
                           Text *out)
{
    const Registry *registry = reader->cluster->registry;
    AUTO(keymap_free) KeyMap listed = {0};
    for (int pass = 0; pass < 2 && !listed.count; pass++) {
        for (int m = 0; m < registry->model_count; m++) {
            const GpuModel *model = registry->models[m];
            for (int p = 0; models >> m & 1 && p < model->profile_count; p++) {
                const char *each = model->profiles[p].name;
                const int count = (int)listed.count;
                if ((pass || strncmp(each, name, strcspn(name, ".") + 1) == 0) &&
                    count < MODEL_MAX_PROFILES && keymap_intern_name(&listed, each, count) == count)
                    text_addf(out, "%s%s", count ? " or " : "did you mean ", each);
            }
        }
    }
    text_add(out, listed.count ? "?" : "'migplan models' lists the known ones");
}

const char *reader_resolve_profile(ScenarioReader *reader, const char *name, ModelSet models,
                                   int line)
{
    const Registry *registry = reader->cluster->registry;
    if (registry_offers(registry, models, name))
        return name;
    const char *renamed = renamed_profile(registry, models, name);
    if (renamed && reader_needs_note(reader, name, strlen(name)))
        note_add(reader->notes, (FileLine){reader->faults->path, line},
                 "%s was read as %s, its name on current drivers", name, renamed);
    if (renamed || reader_knows_profile(reader, name))
        return renamed ? renamed : name;

    AUTO(text_free) Text advice = {0};
    reader_advise_profile(reader, name, models, &advice);
    faults_add(reader->faults, line, "unknown profile '%s'; %s", name, text_string(&advice));
    return NULL;
}
