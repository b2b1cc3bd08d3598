/* From a placement, or from steps that only the hardware allows, to waves that keep every rule. */
#ifndef CORE_MIGRATE_ORDER_H
#define CORE_MIGRATE_ORDER_H

#include "core/migrate/request.h"

/* Reaches the request's placement, or one that is as good if its workloads are interchangeable. The
 * steps are fitted to max_parallel. `node_steps` has the repartitions; with NULL they are chosen.
 */
Migration order_placement(const MigrateRequest *request, const Schedule *node_steps);

/* For steps in legal waves, of which some may be empty or above max_parallel. With `keep_waves`
 * none is made earlier. */
Migration order_steps(const Problem *problem, const Schedule *steps, bool keep_waves, Work work);

#endif
