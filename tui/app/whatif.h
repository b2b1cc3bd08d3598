/* What-if edits that change which workloads and nodes there are. They change the premises, so they
 * apply to what runs now as well as to the board, and are not steps of the plan. */
#ifndef TUI_APP_WHATIF_H
#define TUI_APP_WHATIF_H

#include "tui/app/document.h"

/* Two copies, with the same indices, which the caller frees or hands to document_commit. */
typedef struct {
    Cluster *board;
    Cluster *running;
} WhatIf;

WhatIf whatif_new(const Document *document);

/* Those that return a bool fail with ERROR_INPUT; the edit is then good only for freeing. */

/* Pending: NAME, or NAME-1 to NAME-n for several replicas. */
bool whatif_add_workload(WhatIf *edit, const char *name, int need, int replicas, Error *error);
void whatif_remove_workload(WhatIf *edit, int workload);
bool whatif_rename(WhatIf *edit, int workload, const char *name, Error *error);
/* Its old instance is gone. The new one goes on the same GPU if it fits, else it is pending. */
void whatif_resize(WhatIf *edit, int workload, int need);

/* Replicas have one need, and one name but for a final "-NUMBER". */
int whatif_replicas(const Cluster *cluster, int workload);
/* New replicas are pending. Pending ones are removed first, then the last; never this one. */
bool whatif_scale(WhatIf *edit, int workload, int replicas, Error *error);

/* `model` is in the registry. */
bool whatif_add_node(WhatIf *edit, const char *name, int model, int gpus, Error *error);
void whatif_remove_node(WhatIf *edit, int node);

#endif
