/* DAS, the successor of InstaSlice: a NodeAccelerator for each node and an AllocationClaim for each
 * instance. */
#ifndef CORE_IO_IMPORT_KUBERNETES_DAS_H
#define CORE_IO_IMPORT_KUBERNETES_DAS_H

#include "core/io/import/inventory/inventory.h"
#include "core/io/yaml/value.h"

/* Claims are added last, so that GPUs are numbered as their node lists them. Start from {0} and
 * release it with das_free. */
typedef struct {
    struct DasClaim *claims;
    int claim_count;
    int claim_capacity;
    KeyMap nodes; /* that have a NodeAccelerator, by name */
} Das;

void das_read_node(Das *das, Inventory *inventory, const Value *object);
void das_read_claim(Das *das, Inventory *inventory, const Value *object);
void das_finish(Das *das, Inventory *inventory);
void das_free(Das *das);

#endif
