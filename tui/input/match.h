/* Matches typed text, in searches, filters and menus. */
#ifndef TUI_INPUT_MATCH_H
#define TUI_INPUT_MATCH_H

#include "core/base/span.h"

/* Whether every word of the query is somewhere in the text, whatever the case of ASCII letters. */
bool match_words(const char *text, const char *query);
bool match_span(Span text, const char *query);

#endif
