/* A scenario's services. */
#include <limits.h>

#include "core/base/suggest.h"
#include "core/io/scenario/reader.h"
#include "core/model/caps.h"

enum {
    KEY_NAME,
    KEY_MAX_PER, /* one for each Level */
    KEY_MAX_SURGE = KEY_MAX_PER + LEVEL_COUNT,
    KEY_MAX_UNAVAILABLE,
    KEY_PRIORITY,
    KEY_ONLY_ON,
    KEY_KEPT_OFF,
    KEY_REQUESTS,
    KEY_QUOTA,
    KEY_PREFER_SPREAD,
    KEY_COUNT,
};
static const Form service_form = {
    .noun = "a service",
    .example = "{name: embed, max_per_node: 1}",
    .keys = (const char *const[]){"name", "max_per_gpu", "max_per_node", "max_per_zone",
                                  "max_surge", "max_unavailable", "priority", "only_on", "kept_off",
                                  "requests", "quota", "prefer_spread"},
    .key_count = KEY_COUNT,
};

void reader_priority(ScenarioReader *reader, const Value *value, int *priority)
{
    value_read_int(value, INT_MIN, INT_MAX, priority, reader->faults);
}

static void read_max_per(const Value *value, Level level, int *limit, Faults *faults)
{
    if (value && value_read_int(value, INT_MIN, INT_MAX, limit, faults) && *limit < 1)
        faults_add(faults, value->line,
                   "%s is %d, so no replica could run; use 1 or more, or leave it out for no limit",
                   level_key(level), *limit);
}

static void read_rules(ScenarioReader *reader, const Value *const *found, Service *service)
{
    Faults *faults = reader->faults;
    for (Level level = 0; level < LEVEL_COUNT; level++)
        read_max_per(found[KEY_MAX_PER + level], level, &service->max_per[level], faults);
    value_read_int(found[KEY_MAX_SURGE], 0, INT_MAX, &service->max_surge, faults);
    value_read_int(found[KEY_MAX_UNAVAILABLE], 0, INT_MAX, &service->max_unavailable, faults);
    reader_priority(reader, found[KEY_PRIORITY], &service->priority);
    if (found[KEY_ONLY_ON])
        service->only_on = reader_resolve_list(reader, reader_read_list(reader, found[KEY_ONLY_ON]),
                                               found[KEY_ONLY_ON]->line);
    if (found[KEY_KEPT_OFF])
        service->kept_off = reader_resolve_kept_off(
            reader, reader_read_kept_off(reader, found[KEY_KEPT_OFF]), found[KEY_KEPT_OFF]->line);
    service->requests = reader_requests(reader, found[KEY_REQUESTS]);
    if (found[KEY_QUOTA])
        service->quotas = reader_resolve_quotas(reader, reader_read_list(reader, found[KEY_QUOTA]),
                                                found[KEY_QUOTA]->line);
    value_read_flag(found[KEY_PREFER_SPREAD], &service->prefer_spread, faults);
}

void reader_make_service(ScenarioReader *reader, const char *name)
{
    const int count = reader->cluster->service_count;
    if (keymap_intern_name(&reader->service_index, name, count) == count)
        cluster_add_service(reader->cluster, name);
}

/* `lines` is by service. */
static void add_service(ScenarioReader *reader, const Value *item, int *lines)
{
    const Value *found[KEY_COUNT];
    const char *name = "";
    if (!value_read_form(item, &service_form, found, reader->faults) ||
        !value_require(item, &service_form, found, KEY_NAME, reader->faults) ||
        !reader_name(reader, found[KEY_NAME], &name)) {
        reader->services_unknown = true;
        return;
    }
    const int earlier = keymap_get_name(&reader->service_index, name);
    if (earlier >= 0) {
        faults_add(reader->faults, item->line,
                   "duplicate service name '%s', first used on line %d; rename one of them",
                   excerpt(name).text, lines[earlier]);
        return;
    }
    const int service = reader->cluster->service_count;
    reader_make_service(reader, name);
    lines[service] = item->line;
    read_rules(reader, found, &reader->cluster->services[service]);
}

void reader_add_services(ScenarioReader *reader, const Value *services)
{
    reader->services_unknown |=
        !value_expect(services, VALUE_LIST, "[{name: embed, max_per_node: 1}]", reader->faults);
    AUTO_FREE int *lines = alloc_array(value_count(services), sizeof *lines);
    for (const Value *item = value_items(services); item && !faults_full(reader->faults);
         item = item->next)
        add_service(reader, item, lines);
}

int reader_find_service(ScenarioReader *reader, const char *name, int line)
{
    const int service = keymap_get_name(&reader->service_index, name);
    if (service >= 0 || reader->services_unknown)
        return service >= 0 ? service : NO_SERVICE;
    Suggestion suggestion = {.typed = name};
    for (int s = 0; s < reader->cluster->service_count; s++)
        suggest_offer(&suggestion, reader->cluster->services[s].name);
    if (suggestion.best)
        faults_add(reader->faults, line,
                   "there is no service '%s'; did you mean '%s'? If not, add it to services",
                   excerpt(name).text, excerpt(suggestion.best).text);
    else
        faults_add(reader->faults, line,
                   "there is no service '%s'; add it at the top level, as services: [{name: %s}]",
                   excerpt(name).text, excerpt(name).text);
    return NO_SERVICE;
}
