/* What-if edits of services: who belongs to one, and how many replicas it has. */
#ifndef CORE_EDIT_REPLICAS_H
#define CORE_EDIT_REPLICAS_H

#include "core/edit/whatif.h"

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
