/* What-if edits of the workloads and nodes that there are. Removing or resizing what runs now
 * becomes a step of the plan. The other edits apply to what runs now as well, and are no steps. */
#ifndef CORE_EDIT_WHATIF_H
#define CORE_EDIT_WHATIF_H

#include "core/model/area.h"

/* Owns both clusters. Their indices match, but `running` lacks what the edit has added. Only its
 * slots, sizes and layouts count: see running_behind. */
typedef struct {
    Cluster *board;
    Cluster *running;
} WhatIf;

/* Copies both. */
WhatIf whatif_new(const Cluster *board, const Cluster *running);
void whatif_free(WhatIf *edit);

/* Those that return a bool fail with ERROR_INPUT; after that, only free the edit. */

/* Whether a new workload may have this name. */
bool whatif_check_name(const WhatIf *edit, const char *name, Error *error);
/* Adds a pending workload with the settings of `like`, and its name, which must be unused. */
bool whatif_add_workload(WhatIf *edit, const Workload *like, Error *error);
/* Removes the workloads that are marked, by index, each with its group. One that runs now is
 * retired instead: it keeps its place on the board, unless it has left it or was retired before. */
void whatif_remove_workloads(WhatIf *edit, const bool *marked);
void whatif_remove_workload(WhatIf *edit, int workload);
bool whatif_rename(WhatIf *edit, int workload, const char *name, Error *error);
/* One that is where it runs now keeps its old instance, until a plan or a drag replaces it. One
 * that was moved gets its new size on the same GPU if it fits there, and is else pending. */
bool whatif_resize(WhatIf *edit, int workload, int need, Error *error);

/* Adds a node with the name, the number of GPUs, the labels, the cost and the manager of `like`,
 * and the resources of a node that has just such GPUs. `model` is in the registry. */
bool whatif_add_node(WhatIf *edit, const Node *like, int model, Error *error);
/* What ran there becomes pending, and no only_on names it any more. */
void whatif_remove_node(WhatIf *edit, int node);
void whatif_fail(WhatIf *edit, Area area);

/* Those of the workload's service that are neither gone nor retired; 1 if it has no service. A
 * group is one replica. */
int replicas_count(const Cluster *cluster, int workload);

/* Those that return a bool fail with ERROR_INPUT; after that, only free the edit. */

/* Makes the workload, with its group, a replica of the service of this name, which is added if it
 * is new. An empty name takes it out of any. */
bool replicas_join(WhatIf *edit, int workload, const char *service, Error *error);
/* Adds NAME-1 to NAME-n, pending, to the service NAME. */
bool replicas_add(WhatIf *edit, const Workload *like, int count, Error *error);
/* The workload must have a service. New replicas are pending copies of it and its group. Pending
 * ones are removed first, then the last; never this one. */
bool replicas_scale(WhatIf *edit, int workload, int count, Error *error);

/* The length of a name without its final "-NUMBER". */
size_t replicas_stem(const char *name);
/* Whether `other` has no service, and looks like a replica of the workload: the same need, and the
 * same name but for that number. This is only ever offered to the user. */
bool replicas_look_alike(const Cluster *cluster, int workload, int other);

#endif
