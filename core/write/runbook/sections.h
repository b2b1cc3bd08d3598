/* The runbook's waves, what it has before and after them, and users' text in its Markdown. */
#ifndef CORE_WRITE_RUNBOOK_SECTIONS_H
#define CORE_WRITE_RUNBOOK_SECTIONS_H

#include "core/operations/operations.h"
#include "core/write/report/before_after.h"
#include "core/write/report/notes.h"

void runbook_preparations(const Operations *list, const BeforeAfter *states, Text *out);
void runbook_return_to_service(const Operations *list, Text *out);

void runbook_waves(const Operations *list, Text *out);

/* A run of the script, as words or as a block. `until` is a wave, or 0. */
void runbook_add_words(const Operations *list, const char *mode, int until, Text *out);
void runbook_add_command(const Operations *list, const char *mode, int until, Text *out);

/* None of these lets a name add a line break or a control character. */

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
