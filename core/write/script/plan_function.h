/* A list of operations as a shell function, in the words that the script's shell files define. */
#ifndef CORE_WRITE_SCRIPT_PLAN_FUNCTION_H
#define CORE_WRITE_SCRIPT_PLAN_FUNCTION_H

#include "core/operations/operations.h"

/* The function `plan`, or for a rollback's list `way_back`. */
void plan_function_add(const Operations *list, const Plan *plan, bool going_back, Text *out);

#endif
