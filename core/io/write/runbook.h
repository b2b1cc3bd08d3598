/* A plan as a change ticket, in Markdown. */
#ifndef CORE_IO_WRITE_RUNBOOK_H
#define CORE_IO_WRITE_RUNBOOK_H

#include "core/io/export.h"

/* Fails with ERROR_INPUT, adding nothing, if a GPU that it touches has a malformed UUID. */
bool runbook_write(const Report *report, Text *out, Error *error);

#endif
