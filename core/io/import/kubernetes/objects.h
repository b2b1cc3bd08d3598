/* Dumps in YAML or JSON: Kubernetes objects, alone or in lists, and mig-parted configs. Each goes
 * to the importer for its kind. */
#ifndef CORE_IO_IMPORT_KUBERNETES_OBJECTS_H
#define CORE_IO_IMPORT_KUBERNETES_OBJECTS_H

#include "core/io/import/kubernetes/dra/dra.h"
#include "core/io/import/kubernetes/gpu_sources.h"
#include "core/io/text/blocks.h"

/* Start from {0} and release it with objects_free. */
typedef struct {
    Dra dra;
    Das das;
    Kube kube;
    const Value *geometries; /* of HAMi or Volcano, or NULL */
    int used;                /* objects that are about GPUs in themselves */
    bool is_given;
    FileLine first_unused;
    const char *first_unused_kind;
} Objects;

bool objects_own_key(const char *key);
/* Whether the text begins with such a key. */
bool objects_begin(Span text);
/* Whether it looks like such a dump, even if it does not. */
bool objects_recognise(Span text);
/* True, with a fault, for the text of `kubectl describe` on objects other than Nodes. */
bool objects_refuse_description(Span text, Faults *faults);
void objects_read(Objects *objects, Inventory *inventory, Span text, MoreText more);
void objects_finish(Objects *objects, Inventory *inventory);
void objects_free(Objects *objects);

#endif
