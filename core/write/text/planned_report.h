/* A plan as text where its cluster is not known: only its summary and its steps. */
#ifndef CORE_WRITE_TEXT_PLANNED_REPORT_H
#define CORE_WRITE_TEXT_PLANNED_REPORT_H

#include "core/verify/planned.h"

void planned_report(const Planned *planned, Text *out);

#endif
