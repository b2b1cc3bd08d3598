/* Breaking cycles of moves by setting workloads aside. */
#ifndef CORE_MIGRATE_STAGING_H
#define CORE_MIGRATE_STAGING_H

#include "core/migrate/traffic.h"

/* Moves obstacles aside, into slices that are idle throughout, until none would have to wait past
 * the traffic's last early wave. When the idle slices run out it gives up, or stops obstacles. */
void staging_shorten_chains(Traffic *traffic, bool may_stop);

/* Gets every obstacle out of the way, by the gentlest means that works. False if some remain.
 * A `seed` other than 0 varies the order in which things are tried. */
bool staging_untangle(Traffic *traffic, bool allow_downtime, unsigned seed);

#endif
