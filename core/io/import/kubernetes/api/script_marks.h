/* What a plan's script leaves on Kubernetes objects: marks while it runs, and a pin on each pod
 * that it has moved. */
#ifndef CORE_IO_IMPORT_KUBERNETES_API_SCRIPT_MARKS_H
#define CORE_IO_IMPORT_KUBERNETES_API_SCRIPT_MARKS_H

#include "core/io/import/kubernetes/api/records.h"

#define PIN_ANNOTATION "migplan/pin"
#define COPY_LABEL "migplan/copy"

/* Both tell the inventory of any mark. */
void script_marks_of_node(Inventory *inventory, const KubeNode *node);
void script_marks_of_object(Inventory *inventory, const char *kind, const Value *object);

/* Keeps the terms of a node affinity as they were before the script tied the pod to `node`. NULL if
 * there were none. */
const Value *script_marks_unpin(ValueStore *store, const Value *terms, const char *node);
/* Gives moved pods and copies what the script took from them, as another pod of their owner has it.
 */
void script_marks_match_siblings(KubePod *pods, int count);

#endif
