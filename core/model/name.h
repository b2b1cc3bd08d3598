/* What a valid name is, for a workload, a node, a GPU model or a scenario: 1 to CLUSTER_MAX_NAME
 * bytes of any text. Blanks at either end are not part of it: remove them first, with span_trim. */
#ifndef CORE_MODEL_NAME_H
#define CORE_MODEL_NAME_H

#include "core/base/error.h"

/* Both fail with ERROR_INPUT and say how to fix the name. Neither checks that it is unique. */
bool name_check(const char *name, Error *error);
/* A new node's name must also have no '/', because "node-a/3" names a GPU. Scenario files may have
 * such names, as long as they cannot be mistaken for a GPU of another node. */
bool name_check_new_node(const char *name, Error *error);

/* Turns text from a dump into a name, in an empty `name`: trimmed, safe to print, and short enough
 * to be joined to another such name. `name` stays empty if the text is blank. */
void name_from_text(const char *text, Text *name);
/* The same for a new node. The result is never empty. */
void name_node_from_text(const char *text, Text *name);

#endif
