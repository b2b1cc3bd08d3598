/* A plan as a POSIX shell script that drives nvidia-smi. */
#ifndef CORE_WRITE_RUNBOOK_SCRIPT_H
#define CORE_WRITE_RUNBOOK_SCRIPT_H

#include "core/write/report/report.h"

/* The lines of the shell files of these names, and then NULL. The build makes them. The second is
 * only in scripts that maintain a node or destroy an idle instance. */
extern const char *const script_runtime[];
extern const char *const script_nodes[];

/* Fails with ERROR_INPUT, adding nothing, if a GPU that it touches has a malformed UUID or is on a
 * static node, or if the plan waits for a job. */
bool script_write(const Report *report, Text *out, Error *error);

#endif
