/* Users' text in Markdown. Neither function adds a line break or a control character. */
#ifndef CORE_WRITE_RUNBOOK_MARKDOWN_H
#define CORE_WRITE_RUNBOOK_MARKDOWN_H

#include <stdbool.h>

#include "core/base/text.h"

/* As prose, with everything escaped that could be markup. Not for the start of a line. */
void markdown_add_text(Text *out, const char *string);
/* As a code span, which no tracker turns into a link or a mention. */
void markdown_add_code(Text *out, const char *string, bool in_table);

#endif
