/* A plan as a POSIX shell script that carries it out: see migplan-apply(7). */
#ifndef CORE_WRITE_SCRIPT_SCRIPT_H
#define CORE_WRITE_SCRIPT_SCRIPT_H

#include "core/write/report/report.h"

/* Fails with ERROR_INPUT, adding nothing, if a GPU that it touches has a malformed UUID. */
bool script_write(const Report *report, Text *out, Error *error);

#endif
