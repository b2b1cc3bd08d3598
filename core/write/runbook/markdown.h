/* Users' text in Markdown. No name adds a line break or a control character. */
#ifndef CORE_WRITE_RUNBOOK_MARKDOWN_H
#define CORE_WRITE_RUNBOOK_MARKDOWN_H

#include "core/write/report/notes.h"

/* As prose, with everything escaped that could be markup. Not for the start of a line. */
void markdown_add_text(Text *out, const char *string);
/* As a code span, which no tracker turns into a link or a mention. */
void markdown_add_code(Text *out, const char *string, bool in_table);

/* Adds the phrase as prose between two pieces of markup, unless it is empty, and leaves it empty.
 */
void markdown_add_phrase(Text *out, const char *opening, Text *phrase, const char *closing);
/* Likewise for each note. */
void markdown_add_notes(Text *out, const char *opening, Notes *notes, const char *closing);

#endif
