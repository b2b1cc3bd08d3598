/* Whether a workload that a plan does not know keeps it from being carried out. */
#ifndef CORE_VERIFY_IN_THE_WAY_H
#define CORE_VERIFY_IN_THE_WAY_H

#include "core/verify/tally.h"

/* How this running workload of the dump is in the way, as the end of a sentence about its node:
 * ", which the plan drains". NULL if it is not. The tally stands before step `point`. */
const char *in_the_way(const Tally *tally, int point, int workload);

#endif
