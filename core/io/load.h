/* Opens a scenario or a dump of a real cluster, recognised by its content. */
#ifndef CORE_IO_LOAD_H
#define CORE_IO_LOAD_H

#include "core/model/cluster.h"

/* What a dump may not say for itself. {0} gives none; the strings are borrowed. */
typedef struct {
    const char *node;   /* --node: the name of the only node */
    const char *model;  /* --model */
    const char *config; /* --config: which mig-parted config */
    int gpus;           /* --gpus: how many a node has */
    bool assume_free;   /* --assume-free: a GPU that shows no instances is empty, with MIG on */
} ImportOptions;

/* Release it with load_free. */
typedef struct {
    Cluster *cluster;
    bool imported; /* it was no scenario, so a save must not go to the same path unasked */
    Text notes;    /* all that was assumed, left out or worth a warning: a line each, unescaped */
} Loaded;

/* One scenario, or any number of dumps; "-" is standard input. Fails with ERROR_INPUT and
 * "file:line: fault; fix" lines, leaving nothing to free. */
bool load_files(const char *const *paths, int count, const ImportOptions *options, Loaded *loaded,
                Error *error);
void load_free(Loaded *loaded);

#endif
