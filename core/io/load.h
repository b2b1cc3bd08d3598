/* Opens a scenario or a dump of a real cluster, recognised by its content. */
#ifndef CORE_IO_LOAD_H
#define CORE_IO_LOAD_H

#include "core/io/import/inventory/options.h"
#include "core/io/plans/saved_plan.h"

/* Release it with load_free. */
typedef struct {
    Cluster *cluster;
    bool imported; /* it was a dump, so ask before saving to the same path */
    Text notes;    /* all that was assumed, left out or worth a warning: a line each, unescaped */
    SavedPlans plans; /* only from load_work */
    bool carried;     /* they were saved with an earlier cluster than this */
} Loaded;

/* The contents of one file, which `path` only names. Otherwise as load_files. */
bool load_bytes(const char *path, const char *bytes, size_t length, const ImportOptions *options,
                Loaded *loaded, Error *error);

/* One scenario, or any number of dumps; "-" is standard input. Fails with ERROR_INPUT and
 * "file:line: fault; fix" lines, leaving nothing to free. */
bool load_files(const char *const *paths, int count, const ImportOptions *options, Loaded *loaded,
                Error *error);

/* The same, with the scenario's edits and plans, which the others leave out with a note. If more
 * files follow a scenario, they are a fresh dump, and its edits and plans are carried over to that.
 * `first`, unless NULL, stands for the contents of the first file. */
bool load_work(const char *const *paths, int count, const Text *first, const ImportOptions *options,
               Loaded *loaded, Error *error);
void load_free(Loaded *loaded);

#endif
