/* A plan as a change ticket, in Markdown. */
#ifndef CORE_IO_WRITE_RUNBOOK_H
#define CORE_IO_WRITE_RUNBOOK_H

#include "core/plan/plan.h"

/* Fails with ERROR_INPUT, adding nothing, if a GPU that it touches has a malformed UUID. */
bool runbook_write(const Cluster *cluster, const Plan *plan, Text *out, Error *error);

#endif
