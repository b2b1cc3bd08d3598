/* What claims ask for: the profile of each that waits, and the GPUs that each may use. */
#ifndef CORE_IO_IMPORT_KUBERNETES_DRA_DRA_REQUEST_H
#define CORE_IO_IMPORT_KUBERNETES_DRA_DRA_REQUEST_H

#include "core/io/import/kubernetes/dra/dra.h"

/* The one profile that a request names, in its selectors or in its class's name, or NULL. */
const char *dra_request_named_profile(Inventory *inventory, const Value *request);
/* Adds the pending workloads, and restricts every holder. Call it after dra_join. */
void dra_request_apply(const Dra *dra, Inventory *inventory);

#endif
