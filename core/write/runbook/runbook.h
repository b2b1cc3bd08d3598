/* A plan as a change ticket, in Markdown. */
#ifndef CORE_WRITE_RUNBOOK_RUNBOOK_H
#define CORE_WRITE_RUNBOOK_RUNBOOK_H

#include "core/write/report/report.h"

/* Fails with ERROR_INPUT, adding nothing, if a GPU that it touches has a malformed UUID. */
bool runbook_write(const Report *report, Text *out, Error *error);

#endif
