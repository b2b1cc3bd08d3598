#include "core/io/load.h"

#include "core/io/file.h"
#include "core/io/scenario.h"

bool load_files(const char *const *paths, int count, const ImportOptions *options, Loaded *loaded,
                Error *error)
{
    (void)options;
    *loaded = (Loaded){0};
    if (count != 1)
        return error_set(error, ERROR_INPUT, "give one scenario file");
    Text bytes = {0};
    Text storage = {0};
    Faults faults = {.path = file_label(paths[0])};
    Span text;
    if (file_read(paths[0], &bytes, error) &&
        decode_text(bytes.bytes, bytes.length, &storage, &text, &loaded->notes, &faults))
        loaded->cluster = scenario_read(text, &loaded->notes, &faults);
    faults_finish(&faults, error);
    text_free(&bytes);
    text_free(&storage);
    if (!loaded->cluster)
        load_free(loaded);
    return loaded->cluster != NULL;
}

void load_free(Loaded *loaded)
{
    cluster_free(loaded->cluster);
    text_free(&loaded->notes);
    *loaded = (Loaded){0};
}
