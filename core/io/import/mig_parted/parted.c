#include "core/io/import/mig_parted/parted.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/suggest.h"
#include "core/io/import/inventory/possible_models.h"
#include "core/io/yaml/document.h"
#include "core/model/catalog.h"

enum { PARTED_MAX_INSTANCES = MODEL_MAX_SLICES + 1 }; /* more cannot fit either */

typedef struct {
    int line;
    bool has_filter;
    PossibleModels filter; /* the catalog's models that match the filter */
    bool covers_all;
    bool covers[INVENTORY_MAX_NODE_GPUS];
    int gpu_count; /* the highest GPU that it lists, plus one */
    bool mig_enabled;
    int instance_count;
    ProfileName instances[PARTED_MAX_INSTANCES]; /* GPU instances */
    ComputeSplit splits[PARTED_MAX_INSTANCES];
} PartedEntry;

enum { NAMES_SHOWN = 12, MAX_ENTRIES = 1024, MAX_SEARCH_DEPTH = 12 };

enum { KEY_VERSION, KEY_CONFIGS, KEY_COUNT };
static const Form file_form = {
    .noun = "a mig-parted file",
    .example = "{version: v1, mig-configs: {NAME: [...]}}",
    .keys = (const char *const[]){"version", "mig-configs"},
    .key_count = KEY_COUNT,
};

typedef struct {
    Inventory *inventory;
    const char *path; /* of the file, which names the node */
    int depth;        /* of the search */
} Source;

typedef struct {
    Inventory *inventory;
    const Value *source;
    PartedEntry *entries;
    int count;
    InventoryNode *node;
} Config;

enum { NVIDIA_VENDOR = 0x10DE };

enum { KEY_DEVICES, KEY_ENABLED, KEY_MIG_DEVICES, KEY_FILTER, ENTRY_KEY_COUNT };
static const Form entry_form = {
    .noun = "a mig-parted entry",
    .example = "{devices: all, mig-enabled: true, mig-devices: {1g.10gb: 7}}",
    .keys = (const char *const[]){"devices", "mig-enabled", "mig-devices", "device-filter"},
    .key_count = ENTRY_KEY_COUNT,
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

/* Checks an entry of a config as mig-parted does. False after a fault. */
static bool read_entry(const Value *item, PartedEntry *entry, Faults *faults)
{
    const int faults_before = faults->count;
    const Value *found[ENTRY_KEY_COUNT];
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

/* mig-parted refuses the whole file for a fault in any config. Says whether it enables MIG. */
static bool check_config(const Value *config, Faults *faults)
{
    if (!value_items(config) || value_count(config) > MAX_ENTRIES)
        return faults_add(faults, config->line,
                          "config '%s' must be a list of 1 to %d entries, such as "
                          "[{devices: all, mig-enabled: false}]",
                          excerpt(config->key).text, MAX_ENTRIES);
    bool enables = false;
    for (const Value *item = config->first; item; item = item->next) {
        PartedEntry entry;
        enables |= read_entry(item, &entry, faults) && entry.mig_enabled;
    }
    return enables;
}

static void refuse_choice(const Value *configs, const char *wanted, Faults *faults)
{
    Suggestion suggestion = {.typed = wanted ? wanted : ""};
    AUTO(text_free) Text names = {0};
    int count = 0;
    for (const Value *config = configs->first; config; config = config->next) {
        suggest_offer(&suggestion, config->key);
        if (count++ < NAMES_SHOWN)
            text_addf(&names, "%s%s", count > 1 ? ", " : "", excerpt(config->key).text);
    }
    if (count > NAMES_SHOWN)
        text_addf(&names, " and %d more", count - NAMES_SHOWN);
    if (!wanted)
        faults_add(faults, configs->line, "there are %d configs; choose one with --config: %s",
                   count, text_string(&names));
    else if (suggestion.best)
        faults_add(faults, configs->line, "there is no config '%s'; did you mean '%s'?",
                   excerpt(wanted).text, excerpt(suggestion.best).text);
    else
        faults_add(faults, configs->line, "there is no config '%s'; choose among %s",
                   excerpt(wanted).text, text_string(&names));
}

/* NULL after a fault. */
static const Value *choose_config(Inventory *inventory, const Value *configs)
{
    const char *wanted = inventory->options->config;
    const int faults_before = inventory->faults->count;
    const Value *chosen = wanted || configs->first->next ? NULL : configs->first;
    const Value *enabling = NULL;
    int enabling_count = 0;
    for (const Value *config = configs->first; config; config = config->next) {
        if (check_config(config, inventory->faults)) {
            enabling = config;
            enabling_count++;
        }
        if (wanted && strcmp(config->key, wanted) == 0)
            chosen = config;
    }
    if (inventory->faults->count > faults_before)
        return NULL;
    if (!chosen && !wanted && enabling_count == 1) {
        inventory_note(inventory, inventory->faults->path,
                       "config '%s' was read, the only one with MIG on; --config chooses another",
                       excerpt(enabling->key).text);
        return enabling;
    }
    if (!chosen)
        refuse_choice(configs, wanted, inventory->faults);
    return chosen;
}

static bool covers(const PartedEntry *entry, int gpu)
{
    return entry->covers_all || entry->covers[gpu];
}

/* Without --model, the device filters give the model, if some model matches all of them. */
static bool model_from_filters(const Config *config, int index, const GpuModel **model)
{
    PossibleModels shared = ~(PossibleModels)0;
    PossibleModels any = 0;
    bool all_filtered = true;
    bool covered = false;
    for (const PartedEntry *entry = config->entries;
         entry != END_OF(config->entries, config->count); entry++) {
        if (!covers(entry, index))
            continue;
        covered = true;
        all_filtered &= entry->has_filter && !entry->mig_enabled;
        any |= entry->filter;
        shared &= entry->filter ? entry->filter : shared;
    }
    if (!shared) {
        AUTO(text_free) Text names = {0};
        possible_models_list(any, NULL, &names);
        faults_add(config->inventory->faults, config->source->line,
                   "config '%s' depends on the GPU model, which is missing; give --model: %s",
                   excerpt(config->source->key).text, text_string(&names));
        return false;
    }
    *model = any                       ? possible_models_best(shared)
             : covered && all_filtered ? catalog_non_mig()
                                       : NULL;
    config->node->assumed |= *model ? ASSUMED_MODEL : 0;
    if (*model)
        inventory_note(config->inventory, config->node->name,
                       "assumed to be %s, based on device-filter; --model chooses another",
                       (*model)->name);
    return true;
}

/* Every entry that matches is applied in turn, so the last one wins. */
static const PartedEntry *find_entry(const Config *config, int index, const GpuModel *model)
{
    const PartedEntry *last = NULL;
    for (const PartedEntry *entry = config->entries;
         entry != END_OF(config->entries, config->count); entry++) {
        const bool passes = !entry->has_filter || possible_models_include(entry->filter, model) ||
                            (!entry->filter && (!model || model == catalog_non_mig()));
        if (!covers(entry, index) || !passes)
            continue;
        if (last)
            inventory_note(config->inventory,
                           inventory_gpu_name(config->node, &config->node->gpus[index]).text,
                           "several entries match, and the last was used, as mig-parted does");
        last = entry;
    }
    return last;
}

static void apply_entry(const Config *config, const PartedEntry *entry, InventoryGpu *gpu)
{
    Inventory *inventory = config->inventory;
    gpu->origin.line = entry->line;
    gpu->use = entry->mig_enabled ? USE_MIG : USE_WHOLE;
    for (int i = 0; i < entry->instance_count; i++) {
        InstanceRecord instance = inventory_new_record(gpu->origin);
        instance.profile = inventory_profile(inventory, entry->instances[i].canonical);
        instance.split = entry->splits[i];
        inventory_add_instance(inventory, gpu, instance);
    }
}

static int count_gpus(const Config *config)
{
    Inventory *inventory = config->inventory;
    int listed = 1;
    for (int e = 0; e < config->count; e++)
        listed = max_int(listed, config->entries[e].gpu_count);
    const int given = inventory->options->gpus;
    config->node->assumed |= given <= 0 ? ASSUMED_GPU_COUNT : 0;
    if (given <= 0)
        inventory_note(
            inventory, config->node->name,
            "a config does not say how many GPUs there are, so it has %d; --gpus sets that",
            listed);
    else if (given < listed)
        inventory_note(inventory, config->node->name,
                       "the config lists GPUs beyond --gpus, which mig-parted ignores too");
    return given > 0 ? given : listed;
}

static void apply_config(const Config *config)
{
    Inventory *inventory = config->inventory;
    const char *typed = inventory->options->model;
    const int count = count_gpus(config);
    for (int index = 0; index < count; index++) {
        const GpuModel *model = typed ? catalog_find(typed) : NULL;
        InventoryGpu *gpu = inventory_gpu(inventory, config->node, index, config->node->origin);
        if (!gpu || (!typed && !model_from_filters(config, index, &model)))
            return;
        gpu->product = model ? model->name : NULL;
        const PartedEntry *entry = find_entry(config, index, model);
        if (entry)
            apply_entry(config, entry, gpu);
        else if (!inventory->options->assume_free)
            gpu->cordon_reason =
                "no entry of the config matches it, so its state is unknown; if it is "
                "free, give --assume-free";
    }
}

static bool read_file(void *context, const Value *root)
{
    const Source *source = context;
    Inventory *inventory = source->inventory;
    Faults *faults = inventory->faults;
    const Value *found[KEY_COUNT];
    if (!value_read_form(root, &file_form, found, faults))
        return false;
    if (strcmp(value_text_at(root, "version"), "v1") != 0)
        return faults_add(faults, found[KEY_VERSION] ? found[KEY_VERSION]->line : root->line,
                          "mig-parted takes only 'version: v1'; write that");
    if (!value_members(found[KEY_CONFIGS]))
        return faults_add(faults, root->line, "mig-configs is empty; write the file like %s",
                          file_form.example);
    Config config = {.inventory = inventory,
                     .source = choose_config(inventory, found[KEY_CONFIGS])};
    if (!config.source)
        return false;
    config.entries = alloc_array(value_count(config.source), sizeof(PartedEntry));
    for (const Value *item = config.source->first; item; item = item->next)
        read_entry(item, &config.entries[config.count++], faults);
    config.node = inventory_node(inventory, inventory_name_after_file(inventory, source->path),
                                 (FileLine){faults->path, config.source->line});
    config.node->is_config = true;
    apply_config(&config);
    free(config.entries);
    return true;
}

static bool search(Source source, const Value *value);

/* The text may be a config, or Helm values that hold one. */
static bool read_inner_document(void *context, const Value *root)
{
    return search(*(const Source *)context, root) || read_file(context, root);
}

/* Reads a config inside a string. In a `|` block, faults get the line numbers of the outer file. */
static void read_embedded(Source source, const Value *scalar)
{
    Inventory *inventory = source.inventory;
    Faults *faults = inventory->faults;
    const char *path = faults->path;
    AUTO(text_free) Text text = {0};
    if (scalar->block) {
        text_repeat(&text, "\n", scalar->line);
    } else {
        text_addf(&text, "%s (within %s)", path, excerpt(scalar->key).text);
        faults->path = arena_string(&inventory->arena, text_string(&text));
        text_clear(&text);
    }
    text_add(&text, scalar->text);
    const DocumentSink sink = {.context = &source, .document = read_inner_document};
    document_read((Span){text.bytes, text.length}, &sink, faults);
    faults->path = path;
}

/* `metadata` and `status` may hold an older copy. */
static bool search(Source source, const Value *value)
{
    if (value_get(value, "mig-configs")) {
        read_file(&source, value);
        return true;
    }
    if (++source.depth > MAX_SEARCH_DEPTH)
        return false;
    if (strstr(value->text, "mig-configs:") || strstr(value->text, "\"mig-configs\"")) {
        read_embedded(source, value);
        return true;
    }
    for (const Value *each = value->first; each; each = each->next) {
        if (strcmp(each->key, "metadata") != 0 && strcmp(each->key, "status") != 0 &&
            search(source, each))
            return true;
    }
    return false;
}

bool parted_read(Inventory *inventory, const Value *document)
{
    return search((Source){.inventory = inventory, .path = inventory->faults->path}, document);
}
