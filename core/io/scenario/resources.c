/* A scenario's quotas, and the amounts that nodes have and workloads request. */
#include "core/model/resources.h"
#include "core/base/suggest.h"
#include "core/io/scenario/reader.h"

enum { MAX_LIMITS = 1000 };

enum { QUOTA_NAME, QUOTA_LIMITS, QUOTA_KEYS };
static const Form quota_form = {
    .noun = "a quota",
    .example = "{name: search, limits: {cpu: 200, 1g.10gb: 12}}",
    .keys = (const char *const[]){"name", "limits"},
    .key_count = QUOTA_KEYS,
};

/* A profile may be spelled in any of the usual ways. */
static int read_resource_name(ScenarioReader *reader, const Value *member, bool has_profiles)
{
    ProfileName profile;
    const bool is_profile = has_profiles && profile_name_parse(member->key, &profile);
    const Value name = {.key = "the name of a resource",
                        .text = is_profile ? profile.canonical : member->key,
                        .line = member->line};
    return reader_label(reader, &name);
}

static int read_amounts(ScenarioReader *reader, const Value *map, int most, bool has_profiles)
{
    Faults *faults = reader->faults;
    if (!map || !value_expect(map, VALUE_MAP, "{cpu: 500m, memory: 16Gi}", faults))
        return NO_AMOUNTS;
    if (value_count(map) > most) {
        faults_add(faults, map->line, "%s has over %d names; keep those that can run out", map->key,
                   most);
        return NO_AMOUNTS;
    }
    AUTO_FREE Amount *items = alloc_array(value_count(map), sizeof *items);
    int count = 0;
    for (const Value *member = map->first; member; member = member->next) {
        Amount amount = {.name = read_resource_name(reader, member, has_profiles)};
        const char *typed = "";
        Error error;
        if (amount.name == NO_LABEL || value_is_null(member) ||
            !value_read_text(member, &typed, faults))
            continue;
        if (!quantity_parse(excerpt(member->key).text, excerpt(typed).text, &amount.quantity,
                            &error))
            faults_add(faults, member->line, "%s", error.message);
        else if (amounts_find((Amounts){items, count}, amount.name))
            faults_add(faults, member->line, "%s is given twice; remove one",
                       excerpt(member->key).text);
        else
            items[count++] = amount;
    }
    return registry_add_amounts(reader->cluster->registry, items, count);
}

int reader_resources(ScenarioReader *reader, const Value *map)
{
    return read_amounts(reader, map, MAX_LIMITS, false);
}

int reader_requests(ScenarioReader *reader, const Value *map)
{
    return read_amounts(reader, map, MAX_OWN_REQUESTS, false);
}

static void add_quota(ScenarioReader *reader, const Value *item)
{
    Cluster *cluster = reader->cluster;
    const Value *found[QUOTA_KEYS];
    const char *name = "";
    if (!value_read_form(item, &quota_form, found, reader->faults) ||
        !value_require(item, &quota_form, found, QUOTA_NAME, reader->faults) ||
        !reader_name(reader, found[QUOTA_NAME], &name))
        reader->quotas_unknown = true;
    else if (cluster->quota_count == CLUSTER_MAX_QUOTAS)
        faults_add(reader->faults, item->line,
                   "the scenario is over the limit of %d quotas; split it", CLUSTER_MAX_QUOTAS);
    else if (keymap_intern_name(&reader->quota_index, name, cluster->quota_count) <
             cluster->quota_count)
        faults_add(reader->faults, item->line, "duplicate quota name '%s'; rename one of them",
                   excerpt(name).text);
    else
        cluster_add_quota(cluster, name,
                          read_amounts(reader, found[QUOTA_LIMITS], MAX_LIMITS, true));
}

void reader_add_quotas(ScenarioReader *reader, const Value *quotas)
{
    reader->quotas_unknown =
        !value_expect(quotas, VALUE_LIST, "[{name: search, limits: {cpu: 200}}]", reader->faults);
    for (const Value *item = value_items(quotas); item && !faults_full(reader->faults);
         item = item->next)
        add_quota(reader, item);
}

static void refuse_quota(ScenarioReader *reader, const char *name, int line)
{
    Suggestion suggestion = {.typed = name};
    for (int q = 0; q < reader->cluster->quota_count; q++)
        suggest_offer(&suggestion, reader->cluster->quotas[q].name);
    if (suggestion.best)
        faults_add(reader->faults, line,
                   "there is no quota '%s'; did you mean '%s'? If not, add it to quotas",
                   excerpt(name).text, excerpt(suggestion.best).text);
    else
        faults_add(reader->faults, line,
                   "there is no quota '%s'; add it at the top level, as quotas: [{name: %s, "
                   "limits: {cpu: 200}}]",
                   excerpt(name).text, excerpt(name).text);
}

QuotaSet reader_resolve_quotas(ScenarioReader *reader, int typed, int line)
{
    const Registry *registry = reader->cluster->registry;
    QuotaSet quotas = {0};
    for (int i = 0; typed != NO_LIST && i < registry_list(registry, typed)->count; i++) {
        const char *name = registry_label_name(registry, registry_list(registry, typed)->labels[i]);
        const int quota = keymap_get_name(&reader->quota_index, name);
        if (quota < 0 && !reader->quotas_unknown && !faults_full(reader->faults))
            refuse_quota(reader, name, line);
        if (quota >= 0 && !quota_set_add(&quotas, quota))
            faults_add(reader->faults, line, "quota names over %d quotas; keep the tightest",
                       MAX_OWN_QUOTAS);
    }
    return quotas;
}
