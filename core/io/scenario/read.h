/* Reads scenario files: see migplan-scenario(5). */
#ifndef CORE_IO_SCENARIO_READ_H
#define CORE_IO_SCENARIO_READ_H

#include "core/io/text/decode.h"
#include "core/io/yaml/value.h"
#include "core/model/cluster.h"

enum { SCENARIO_VERSION = 1 };

/* Reads a scenario in any encoding that people save; `path` is only for messages. The caller frees
 * the cluster. NULL, with a "file:line: fault; fix" line for each fault, if it is bad. */
Cluster *scenario_parse(const char *path, const char *bytes, size_t length, Error *error);

/* Reads the top-level keys that a cluster does not hold: `lesson`, `edits` and `plans`. It is
 * called once, if the rest is valid. `root` lasts only for the call, and may lack its workloads. A
 * fault that it adds fails the whole file. */
typedef struct {
    void (*read)(void *context, const Value *root, const Cluster *cluster, Faults *faults);
    void *context;
} ExtraKeys;

/* As scenario_parse, which ignores those keys. */
Cluster *scenario_parse_with(const char *path, const char *bytes, size_t length, ExtraKeys extras,
                             Error *error);

/* Likewise for decoded text. Adds a line to `notes` for what is legal but surprising. */
Cluster *scenario_read_with(Span text, ExtraKeys extras, Text *notes, Faults *faults);
/* Reads a scenario that is already a tree of values. `faults` must be empty. */
Cluster *scenario_from_value(const Value *root, Faults *faults);
/* Whether this top-level key marks a file as a scenario. */
bool scenario_owns_key(const char *key);

/* What writing a cluster over a file with these contents would lose. LOSS_PLANS is only its
 * `edits` and `plans`. */
typedef enum { LOSS_NONE, LOSS_PLANS, LOSS_COMMENTS, LOSS_CONTENT } SaveLoss;
SaveLoss scenario_save_loss(const Text *old);

#endif
