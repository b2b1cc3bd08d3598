#include "core/io/import/mig_parted/parted_entry.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "core/model/catalog.h"

enum { NVIDIA_VENDOR = 0x10DE };

enum { KEY_DEVICES, KEY_ENABLED, KEY_MIG_DEVICES, KEY_FILTER, KEY_COUNT };
static const Form entry_form = {
    .noun = "a mig-parted entry",
    .example = "{devices: all, mig-enabled: true, mig-devices: {1g.10gb: 7}}",
    .keys = (const char *const[]){"devices", "mig-enabled", "mig-devices", "device-filter"},
    .key_count = KEY_COUNT,
};

/* "0x20B210DE", perhaps with ":0x..." for a subsystem, which the catalog does not know. */
static void read_filter_id(const char *text, PartedEntry *entry)
{
    char *end;
    const unsigned long id = strtoul(text, &end, 0);
    entry->has_filter |= *text != '\0';
    if ((*end && *end != ':') || (id & 0xFFFF) != NVIDIA_VENDOR)
        return;
    for (int i = 0; i < catalog_count(); i++) {
        const uint16_t *known = catalog_model(i)->pci_ids;
        for (int j = 0; j < MODEL_MAX_NAMES && known[j]; j++)
            entry->filter |= (PossibleModels)(known[j] == id >> 16) << i;
    }
}

static void read_filter(const Value *filter, PartedEntry *entry)
{
    read_filter_id(filter->text, entry);
    for (const Value *item = value_items(filter); item; item = item->next)
        read_filter_id(item->text, entry);
}

static void read_devices(const Value *devices, PartedEntry *entry, Faults *faults)
{
    entry->covers_all = value_key_matches(devices->text, "all");
    if (!entry->covers_all && devices->kind != VALUE_LIST) {
        faults_add(faults, devices->line,
                   "mig-parted refuses 'devices: %s'; write 'all' or a list, such as [0]",
                   excerpt(devices->text).text);
        return;
    }
    for (const Value *item = value_items(devices); item; item = item->next) {
        Value named = *item;
        named.key = "a device";
        int index = 0;
        if (value_read_int(&named, 0, INVENTORY_MAX_NODE_GPUS - 1, &index, faults)) {
            entry->covers[index] = true;
            entry->gpu_count = max_int(entry->gpu_count, index + 1);
        }
    }
}

/* A compute instance joins a GPU instance of its profile that has room, or else opens one.
 * `room` has the compute slices left in each. */
static void add_compute_instance(PartedEntry *entry, int *room, const ProfileName *name,
                                 int compute)
{
    int at = 0;
    while (at < entry->instance_count &&
           (room[at] < compute || strcmp(entry->instances[at].canonical, name->canonical) != 0))
        at++;
    if (at == PARTED_MAX_INSTANCES)
        return;
    if (at == entry->instance_count) {
        entry->instances[entry->instance_count++] = *name;
        room[at] = name->compute;
    }
    room[at] -= compute;
    split_add(&entry->splits[at], name->compute, compute);
}

/* Reads "3g.20gb" or "1c.3g.20gb". */
static bool parse_profile(const char *text, ProfileName *name, int *compute)
{
    char *end;
    const long prefix = strtol(text, &end, 10);
    const bool has_prefix = strncmp(end, "c.", 2) == 0;
    if (!profile_name_parse(has_prefix ? end + 2 : text, name) || name->compute < 1 ||
        name->compute > MODEL_MAX_SLICES || (has_prefix && (prefix < 1 || prefix > name->compute)))
        return false;
    *compute = has_prefix ? (int)prefix : name->compute;
    return true;
}

static bool check_counts(const Value *counts, Faults *faults)
{
    const int faults_before = faults->count;
    bool any = false;
    for (const Value *each = counts->first; each; each = each->next) {
        ProfileName name;
        int compute;
        int count = 0;
        if (!parse_profile(each->key, &name, &compute))
            faults_add(faults, each->line, "'%s' is not a profile name; write it like 3g.40gb",
                       excerpt(each->key).text);
        value_read_int(each, 0, INT_MAX, &count, faults);
        any |= count > 0;
    }
    if (counts->first && !any && faults->count == faults_before)
        faults_add(faults, counts->line, "mig-parted refuses counts that are all 0; write {}");
    return faults->count == faults_before;
}

/* mig-parted creates the largest compute instances first. */
static void read_counts(const Value *counts, PartedEntry *entry, Faults *faults)
{
    if (!value_expect(counts, VALUE_MAP, "{1g.10gb: 7}", faults) || !check_counts(counts, faults))
        return;
    int room[PARTED_MAX_INSTANCES] = {0};
    for (int size = MODEL_MAX_SLICES; size > 0; size--) {
        for (const Value *each = counts->first; each; each = each->next) {
            ProfileName name;
            int compute;
            int count = 0;
            if (!parse_profile(each->key, &name, &compute) || compute != size)
                continue;
            value_read_int(each, 0, INT_MAX, &count, faults);
            for (int i = 0; i < min_int(count, PARTED_MAX_INSTANCES * name.compute); i++)
                add_compute_instance(entry, room, &name, compute);
        }
    }
}

bool parted_entry_read(const Value *item, PartedEntry *entry, Faults *faults)
{
    const int faults_before = faults->count;
    const Value *found[KEY_COUNT];
    *entry = (PartedEntry){.line = item->line};
    if (!value_read_form(item, &entry_form, found, faults))
        return false;
    if (found[KEY_FILTER])
        read_filter(found[KEY_FILTER], entry);
    if (value_require(item, &entry_form, found, KEY_DEVICES, faults))
        read_devices(found[KEY_DEVICES], entry, faults);
    if (!value_require(item, &entry_form, found, KEY_ENABLED, faults) ||
        !value_read_flag(found[KEY_ENABLED], &entry->mig_enabled, faults))
        return false;
    if (entry->mig_enabled && value_require(item, &entry_form, found, KEY_MIG_DEVICES, faults))
        read_counts(found[KEY_MIG_DEVICES], entry, faults);
    if (!entry->mig_enabled && value_count(found[KEY_MIG_DEVICES]))
        faults_add(faults, item->line,
                   "mig-parted refuses mig-devices while MIG is off; enable it, or remove them");
    return faults->count == faults_before;
}
