/* Dumps of a real cluster become a Cluster: see migplan-import(7).
 *
 * Each format has a folder, whose code only records what the dump says, in an Inventory. Then
 * cluster/ chooses the models, checks every instance and names the workloads. */
#ifndef CORE_IO_IMPORT_IMPORT_H
#define CORE_IO_IMPORT_IMPORT_H

#include "core/io/import/inventory/options.h"
#include "core/io/text/faults.h"
#include "core/model/cluster.h"

typedef struct Import Import;

/* Borrows both until import_free, which must wait until the faults have been finished. */
Import *import_new(const ImportOptions *options, Faults *faults);
void import_free(Import *import);

/* Whether this top-level key marks YAML or JSON as a dump. */
bool import_owns_key(const char *key);
/* Reads the file at faults->path. False, having done nothing, if it is not a dump. */
bool import_add(Import *import, Span text, bool has_owned_key);
/* The caller frees the cluster. NULL after a fault. */
Cluster *import_finish(Import *import, Text *notes);

#endif
