/* Giving an empty static node another layout, written as "3g.40gb 2x1g.10gb". */
#ifndef CORE_EDIT_RELAYOUT_H
#define CORE_EDIT_RELAYOUT_H

#include "core/model/area.h"

/* All fail with ERROR_INPUT, and say what to do. */

/* Whether the node is static, empty and open. */
bool relayout_check(const Cluster *cluster, int node, Error *error);
/* Chooses starts for the instances, on a GPU or on each GPU of a node that has MIG on. After a
 * failure, the cluster can only be freed. */
bool relayout_apply(Cluster *cluster, Area area, const char *typed, Error *error);

/* Adds a layout as relayout_apply reads it. */
void relayout_write(const GpuModel *model, const GpuLayout *layout, Text *out);

#endif
