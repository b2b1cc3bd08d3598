#include "core/io/load.h"

#include "core/io/disk/file.h"
#include "core/io/import/import.h"
#include "core/io/import/inventory/dump_commands.h"
#include "core/io/plans/carry.h"
#include "core/io/plans/policy.h"
#include "core/io/scenario/read.h"
#include "core/io/yaml/events.h"

typedef enum { CONTENT_UNKNOWN, CONTENT_SCENARIO, CONTENT_OBJECTS } Content;

typedef struct {
    const ImportOptions *options;
    int file_count;
    Faults faults;
    Import *import;
    Loaded *loaded;
    bool wants_plans; /* of the file that is being read */
    KeyMap files;     /* by FileIdentity */
    Loaded earlier;   /* a scenario whose plans are to be carried over */
} Loader;

static int classify_key(const char *key)
{
    if (scenario_owns_key(key))
        return CONTENT_SCENARIO;
    return import_owns_key(key) ? CONTENT_OBJECTS : CONTENT_UNKNOWN;
}

static void read_plans(void *context, const Value *root, const Cluster *cluster, Faults *faults)
{
    Loaded *loaded = context;
    saved_plans_read(root, cluster, faults->path, &loaded->plans, &loaded->notes);
}

static void note_plans(void *context, const Value *root, const Cluster *cluster, Faults *faults)
{
    (void)cluster;
    Loaded *loaded = context;
    const Value *edits = value_get(root, "edits");
    const Value *plans = value_get(root, "plans");
    if (value_is_null(edits) && value_is_null(plans))
        return;
    const bool only_edits = value_is_null(plans);
    note_add(&loaded->notes, (FileLine){faults->path, (only_edits ? edits : plans)->line},
             "this is the cluster as it was found: the file's %s are not used; 'migplan FILE' "
             "opens them",
             only_edits             ? "what-if edits"
             : value_is_null(edits) ? "saved plans"
                                    : "what-if edits and saved plans");
}

static void read_scenario(Loader *loader, Span text)
{
    const ImportOptions *options = loader->options;
    Loaded *loaded = loader->loaded;
    if (loader->file_count > 1) {
        faults_add(&loader->faults, 0, "%s",
                   span_trim(text).length
                       ? "this is not a dump of a cluster; give one scenario alone, or only dumps"
                       : "the file is empty; collect it again, or leave it out");
        return;
    }
    const ExtraKeys extras = {loader->wants_plans ? read_plans : note_plans, loaded};
    loaded->cluster = scenario_read_with(text, extras, &loaded->notes, &loader->faults);
    if (options->node || options->model || options->config || options->gpus || options->assume_free)
        note_add(&loaded->notes, (FileLine){loader->faults.path, 0},
                 "this is a scenario, so the options for importing had no effect");
}

/* An unrecognised file is read as a scenario, because that reader explains faults best. */
static void read_text(Loader *loader, Span text)
{
    Content content = events_classify(text, classify_key);
    if (content == CONTENT_SCENARIO && import_claims(text))
        content = CONTENT_UNKNOWN;
    if (content == CONTENT_SCENARIO && loader->wants_plans && loader->file_count > 1) {
        loader->earlier.cluster = scenario_read_with(
            text, (ExtraKeys){read_plans, &loader->earlier}, NULL, &loader->faults);
        loader->file_count--;
        return;
    }
    if (content != CONTENT_SCENARIO &&
        import_add(loader->import, text, content == CONTENT_OBJECTS)) {
        loader->loaded->imported = true;
        return;
    }
    read_scenario(loader, text);
    if (content == CONTENT_UNKNOWN && !loader->loaded->cluster && !span_contains(text, "version"))
        faults_add_at(&loader->faults, (FileLine){0}, "to import a real cluster, " IMPORT_ADVICE);
}

static void read_bytes(Loader *loader, const char *label, const char *bytes, size_t length)
{
    AUTO(text_free) Text storage = {0};
    Span text;
    loader->faults.path = label;
    if (decode_text(bytes, length, &storage, &text, &loader->loaded->notes, &loader->faults))
        read_text(loader, text);
}

static void begin(Loader *loader, int file_count, const ImportOptions *options, Loaded *loaded)
{
    static const ImportOptions none;
    *loaded = (Loaded){0};
    *loader =
        (Loader){.options = options ? options : &none, .file_count = file_count, .loaded = loaded};
    loader->import = import_new(loader->options, &loader->faults);
}

/* The plans of a scenario are then carried over, as to a fresh dump. */
static bool apply_policy(Loader *loader, Error *error)
{
    Loaded *loaded = loader->loaded;
    Cluster *changed =
        policy_apply(loaded->cluster, loader->options->policy, &loaded->notes, error);
    if (!changed)
        return false;
    if (loaded->plans.count) {
        loader->earlier = (Loaded){loaded->cluster, .plans = loaded->plans};
        loaded->plans = (SavedPlans){0};
    } else {
        cluster_free(loaded->cluster);
    }
    loaded->cluster = changed;
    return true;
}

static bool finish(Loader *loader, Error *error)
{
    Loaded *loaded = loader->loaded;
    if (loaded->imported && !loader->faults.count)
        loaded->cluster = import_finish(loader->import, &loaded->notes);
    const bool sound = faults_finish(&loader->faults, error) &&
                       (!loader->options->policy || apply_policy(loader, error));
    if (sound && loaded->imported)
        loaded->cluster->import_notes =
            registry_string(loaded->cluster->registry, text_string(&loaded->notes));
    import_free(loader->import);
    keymap_free(&loader->files);
    loaded->carried = loader->earlier.cluster;
    if (sound && loaded->carried)
        carry_plans(loader->earlier.cluster, &loader->earlier.plans, loaded->cluster,
                    &loaded->plans, &loaded->notes);
    load_free(&loader->earlier);
    if (!sound)
        load_free(loaded);
    return sound;
}

bool load_bytes(const char *path, const char *bytes, size_t length, const ImportOptions *options,
                Loaded *loaded, Error *error)
{
    Loader loader;
    begin(&loader, 1, options, loaded);
    read_bytes(&loader, path, bytes, length);
    return finish(&loader, error);
}

static bool takes_blocks(const Text *start)
{
    AUTO(text_free) Text storage = {0};
    Faults ignored = {0};
    Span text;
    const bool takes = decode_text(start->bytes, decode_block_length(start->bytes, start->length),
                                   &storage, &text, NULL, &ignored) &&
                       events_classify(text, classify_key) != CONTENT_SCENARIO &&
                       import_takes_blocks(text);
    faults_clear(&ignored);
    return takes;
}

static bool read_file(Loader *loader, const char *path, Error *error)
{
    AUTO(file_close) FileReader file = {.descriptor = -1};
    AUTO(file_blocks_free)
    FileBlocks blocks = {.file = &file, .notes = &loader->loaded->notes, .faults = &loader->faults};
    if (!file_open(path, &file, error))
        return false;
    const int count = (int)loader->files.count;
    if (keymap_intern(&loader->files, &file.identity, sizeof file.identity, count) != count) {
        note_add(&loader->loaded->notes, (FileLine){file.label, 0}, "given twice, and read once");
        return true;
    }
    if (!file_read_more(&file, BLOCK_BYTES, BLOCKS_MAX_BYTES, &blocks.bytes, error))
        return false;
    if (!file.has_ended && takes_blocks(&blocks.bytes)) {
        loader->faults.path = file.label;
        loader->loaded->imported = true;
        import_add_blocks(loader->import, file_blocks_text(&blocks));
        return true;
    }
    if (!file_read_more(&file, SIZE_MAX, FILE_MAX_BYTES, &blocks.bytes, error))
        return false;
    read_bytes(loader, file.label, blocks.bytes.bytes, blocks.bytes.length);
    return true;
}

static bool read_files(Loader *loader, const char *const *paths, int count, const Text *first,
                       Error *error)
{
    if (count < 1)
        faults_add(&loader->faults, 0, "there is nothing to read; name a file");
    for (int i = 0; i < count && !faults_full(&loader->faults); i++) {
        if (first && i == 0)
            read_bytes(loader, paths[0], text_string(first), first->length);
        else if (!read_file(loader, paths[i], error))
            faults_add_at(&loader->faults, (FileLine){0}, "%s", error->message);
        loader->wants_plans = false;
    }
    return finish(loader, error);
}

bool load_files(const char *const *paths, int count, const ImportOptions *options, Loaded *loaded,
                Error *error)
{
    Loader loader;
    begin(&loader, count, options, loaded);
    return read_files(&loader, paths, count, NULL, error);
}

bool load_work(const char *const *paths, int count, const Text *first, const ImportOptions *options,
               Loaded *loaded, Error *error)
{
    Loader loader;
    begin(&loader, count, options, loaded);
    loader.wants_plans = true;
    return read_files(&loader, paths, count, first, error);
}

void load_free(Loaded *loaded)
{
    cluster_free(loaded->cluster);
    text_free(&loaded->notes);
    saved_plans_free(&loaded->plans);
    *loaded = (Loaded){0};
}
