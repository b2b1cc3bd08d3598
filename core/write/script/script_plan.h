/* The function `plan` of a script: the operations, in the words that its shell files define. */
#ifndef CORE_WRITE_SCRIPT_SCRIPT_PLAN_H
#define CORE_WRITE_SCRIPT_SCRIPT_PLAN_H

#include "core/operations/operations.h"

void script_add_plan(const Operations *list, const Plan *plan, Text *out);

#endif
