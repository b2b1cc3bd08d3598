/* The script's function `settings`: all that its shell files know of the plan, beside the steps. */
#ifndef CORE_WRITE_SCRIPT_SETTINGS_H
#define CORE_WRITE_SCRIPT_SETTINGS_H

#include "core/operations/operations.h"

void settings_add(const Operations *list, const Operations *back, const Plan *plan, Text *out);

#endif
