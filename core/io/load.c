#include "core/io/load.h"

#include "core/io/disk/file.h"
#include "core/io/import/import.h"
#include "core/io/import/inventory/dump_commands.h"
#include "core/io/scenario/read.h"
#include "core/io/yaml/events.h"

typedef enum { CONTENT_UNKNOWN, CONTENT_SCENARIO, CONTENT_OBJECTS } Content;

typedef struct {
    const ImportOptions *options;
    int file_count;
    Faults faults;
    Import *import;
    Loaded *loaded;
} Loader;

static int classify_key(const char *key)
{
    if (scenario_owns_key(key))
        return CONTENT_SCENARIO;
    return import_owns_key(key) ? CONTENT_OBJECTS : CONTENT_UNKNOWN;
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
    loaded->cluster = scenario_read(text, &loaded->notes, &loader->faults);
    if (options->node || options->model || options->config || options->gpus || options->assume_free)
        note_add(&loaded->notes, (FileLine){loader->faults.path, 0},
                 "this is a scenario, so the options for importing had no effect");
}

/* An unrecognised file is read as a scenario, because that reader explains faults best. */
static void read_text(Loader *loader, Span text)
{
    const Content content = events_classify(text, classify_key);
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
    Text storage = {0};
    Span text;
    loader->faults.path = label;
    if (decode_text(bytes, length, &storage, &text, &loader->loaded->notes, &loader->faults))
        read_text(loader, text);
    text_free(&storage);
}

static void begin(Loader *loader, int file_count, const ImportOptions *options, Loaded *loaded)
{
    static const ImportOptions none;
    *loaded = (Loaded){0};
    *loader =
        (Loader){.options = options ? options : &none, .file_count = file_count, .loaded = loaded};
    loader->import = import_new(loader->options, &loader->faults);
}

static bool finish(Loader *loader, Error *error)
{
    Loaded *loaded = loader->loaded;
    if (loaded->imported && !loader->faults.count)
        loaded->cluster = import_finish(loader->import, &loaded->notes);
    const bool sound = faults_finish(&loader->faults, error);
    import_free(loader->import);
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

bool load_files(const char *const *paths, int count, const ImportOptions *options, Loaded *loaded,
                Error *error)
{
    Loader loader;
    begin(&loader, count, options, loaded);
    if (count < 1)
        faults_add(&loader.faults, 0, "there is nothing to read; name a file");
    for (int i = 0; i < count && !faults_full(&loader.faults); i++) {
        Text bytes = {0};
        if (file_read(paths[i], &bytes, error))
            read_bytes(&loader, file_label(paths[i]), bytes.bytes, bytes.length);
        else
            faults_add_at(&loader.faults, (FileLine){0}, "%s", error->message);
        text_free(&bytes);
    }
    return finish(&loader, error);
}

void load_free(Loaded *loaded)
{
    cluster_free(loaded->cluster);
    text_free(&loaded->notes);
    *loaded = (Loaded){0};
}
