/* A cluster or a plan, drawn for people. */
#ifndef CORE_WRITE_TEXT_TEXT_REPORT_H
#define CORE_WRITE_TEXT_TEXT_REPORT_H

#include "core/write/text/styled_text.h"

void text_report(const Report *report, const TextStyle *style, Text *out);

/* The colour of a status word. */
Ink text_status_ink(Status status);

#endif
