#include "tui/input/match.h"

#include <string.h>
#include <strings.h>

static bool holds(Span text, const char *word, size_t length)
{
    enum { CASE_BIT = 0x20 };
    for (size_t at = 0; at + length <= text.length; at++) {
        if ((text.bytes[at] | CASE_BIT) == (*word | CASE_BIT) &&
            strncasecmp(text.bytes + at, word, length) == 0)
            return true;
    }
    return false;
}

bool match_span(Span text, const char *query)
{
    for (query += strspn(query, " "); *query; query += strspn(query, " ")) {
        const size_t length = strcspn(query, " ");
        if (!holds(text, query, length))
            return false;
        query += length;
    }
    return true;
}

bool match_words(const char *text, const char *query)
{
    return match_span((Span){text, strlen(text)}, query);
}
