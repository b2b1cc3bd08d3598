/* A cluster or a plan, drawn for people. */
#ifndef CORE_IO_WRITE_TEXT_REPORT_H
#define CORE_IO_WRITE_TEXT_REPORT_H

#include "core/io/write/sheet.h"

void text_report(const Report *report, const TextStyle *style, Text *out);

/* The colour of a status word. */
Ink text_status_ink(Status status);

#endif
