/* Breaking cycles of moves by setting workloads aside. */
#ifndef CORE_MIGRATE_STAGING_H
#define CORE_MIGRATE_STAGING_H

#include "core/migrate/migration_state.h"

/* Gets every obstacle out of the way, by the gentlest means that works. False if some remain.
 * A `seed` other than 0 varies the order in which things are tried. */
bool staging_untangle(MigrationState *state, bool allow_downtime, unsigned seed);

#endif
