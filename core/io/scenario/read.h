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

/* Receives the value of the top-level `lesson` key, or NULL if there is none. The value lasts only
 * for the call. A fault that it adds fails the whole file. */
typedef void LessonReader(void *context, const Value *lesson, const Cluster *cluster,
                          Faults *faults);

/* As scenario_parse, which ignores that key. `read` is called once, if the rest is valid. */
Cluster *scenario_parse_lesson(const char *path, const char *bytes, size_t length,
                               LessonReader *read, void *context, Error *error);

/* As scenario_parse, for decoded text. Adds a line to `notes` for what is legal but surprising. */
Cluster *scenario_read(Span text, Text *notes, Faults *faults);
/* Whether this top-level key marks a file as a scenario. */
bool scenario_owns_key(const char *key);

/* What writing a cluster over a file with these contents would lose. */
typedef enum { LOSS_NONE, LOSS_COMMENTS, LOSS_CONTENT } SaveLoss;
SaveLoss scenario_save_loss(const Text *old);

#endif
