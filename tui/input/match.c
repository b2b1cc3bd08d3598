#include "tui/input/match.h"

#include <string.h>
#include <strings.h>

static bool holds(const char *text, const char *word, size_t length)
{
    for (; *text; text++) {
        if (strncasecmp(text, word, length) == 0)
            return true;
    }
    return false;
}

bool match_words(const char *text, const char *query)
{
    for (query += strspn(query, " "); *query; query += strspn(query, " ")) {
        const size_t length = strcspn(query, " ");
        if (!holds(text, query, length))
            return false;
        query += length;
    }
    return true;
}
