/* Gives each step of a solution its workload. The caller frees what these return. */
#ifndef CORE_PLACE_EXACT_NAMING_H
#define CORE_PLACE_EXACT_NAMING_H

#include "core/place/exact/programme.h"

/* For a programme without waves. */
Slot *naming_placement(Programme *programme, const double *solution);
/* For one with waves. The steps are in the order of their waves, of which some may be empty. */
Schedule naming_schedule(Programme *programme, const double *solution);

#endif
