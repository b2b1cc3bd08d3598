/* A plan as a POSIX shell script that drives nvidia-smi. */
#ifndef CORE_WRITE_RUNBOOK_SCRIPT_H
#define CORE_WRITE_RUNBOOK_SCRIPT_H

#include "core/write/report/report.h"

/* The lines of script_runtime.sh, and then NULL. The build makes this. */
extern const char *const script_runtime[];

/* Fails with ERROR_INPUT, adding nothing, if a GPU that it touches has a malformed UUID. */
bool script_write(const Report *report, Text *out, Error *error);

#endif
