/* What-if edits that change which workloads and nodes there are. Each applies both to the board
 * and to what runs now, so it is not a step of the plan. */
#ifndef CORE_EDIT_WHATIF_H
#define CORE_EDIT_WHATIF_H

#include "core/model/cluster.h"

/* Owns both clusters. Their indices match, but `running` lacks what the edit has added. */
typedef struct {
    Cluster *board;
    Cluster *running;
} WhatIf;

/* Copies both. */
WhatIf whatif_new(const Cluster *board, const Cluster *running);
void whatif_free(WhatIf *edit);

/* Those that return a bool fail with ERROR_INPUT; after that, only free the edit. */

/* Adds pending workloads: NAME, or NAME-1 to NAME-n for several replicas. */
bool whatif_add_workload(WhatIf *edit, const char *name, int need, int replicas, Error *error);
void whatif_remove_workload(WhatIf *edit, int workload);
bool whatif_rename(WhatIf *edit, int workload, const char *name, Error *error);
/* Removes its old instance. The new one goes on the same GPU if it fits, else it is pending. */
void whatif_resize(WhatIf *edit, int workload, int need);

/* Counts the workloads with the same need and the same name, apart from a final "-NUMBER". */
int whatif_replicas(const Cluster *cluster, int workload);
/* New replicas are pending. Pending ones are removed first, then the last; never this one. */
bool whatif_scale(WhatIf *edit, int workload, int replicas, Error *error);

/* `model` is in the registry. */
bool whatif_add_node(WhatIf *edit, const char *name, int model, int gpus, Error *error);
void whatif_remove_node(WhatIf *edit, int node);

#endif
