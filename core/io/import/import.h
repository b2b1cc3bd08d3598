/* Dumps of a real cluster become a Cluster: see migplan-import(7).
 *
 * Each format has a folder, whose code only records what the dump says, in an Inventory. Then
 * cluster/ chooses the models, checks every instance and names the workloads. */
#ifndef CORE_IO_IMPORT_IMPORT_H
#define CORE_IO_IMPORT_IMPORT_H

#include "core/io/import/inventory/options.h"
#include "core/io/text/blocks.h"
#include "core/model/cluster.h"

typedef struct Import Import;

/* Borrows both until import_free, which must wait until the faults have been finished. */
Import *import_new(const ImportOptions *options, Faults *faults);
void import_free(Import *import);

/* Whether this top-level key marks YAML or JSON as a dump. */
bool import_owns_key(const char *key);
/* Whether the text is a dump, even if it begins with a key of a scenario. */
bool import_claims(Span text);
/* Reads the file at faults->path. False, having done nothing, if it is not a dump. */
bool import_add(Import *import, Span text, bool has_owned_key);
/* Whether a text that starts so is of Kubernetes objects, which import_add_blocks reads one by one.
 */
bool import_takes_blocks(Span start);
void import_add_blocks(Import *import, MoreText blocks);
/* The caller frees the cluster. NULL after a fault. */
Cluster *import_finish(Import *import, Text *notes);

#endif
