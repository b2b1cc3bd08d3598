/* What the exact method does where its first placement breaks a rule of a service or a group, or
 * cannot be reached under the rules: it repairs the placement, and solves again with those rules in
 * the programme. */
#ifndef CORE_PLAN_RULE_SEARCH_H
#define CORE_PLAN_RULE_SEARCH_H

#include "core/plan/placement_search.h"

/* May raise the bound of the search's ideal placement. Fails as plan_make does. */
bool rule_search(PlacementSearch *search, Error *error);

#endif
