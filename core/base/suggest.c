#include "core/base/suggest.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>

enum { LONGEST = 64 };

static bool same(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Edits that turn a into b, where swapping two neighbours is one edit. */
static int distance(const char *a, int a_length, const char *b, int b_length)
{
    int edits[LONGEST + 1][LONGEST + 1] = {{0}};
    for (int i = 0; i <= a_length; i++) {
        for (int j = 0; j <= b_length; j++) {
            if (!i || !j) {
                edits[i][j] = i + j;
                continue;
            }
            int best = min_int(edits[i - 1][j], edits[i][j - 1]) + 1;
            best = min_int(best, edits[i - 1][j - 1] + !same(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                best = min_int(best, edits[i - 2][j - 2] + 1);
            edits[i][j] = best;
        }
    }
    return edits[a_length][b_length];
}

void suggest_offer(Suggestion *suggestion, const char *candidate)
{
    const int typed_length = (int)strnlen(suggestion->typed, LONGEST + 1);
    const int length = (int)strnlen(candidate, LONGEST + 1);
    if (typed_length > LONGEST || length > LONGEST)
        return;
    const int edits = distance(suggestion->typed, typed_length, candidate, length);
    if (edits > max_int(1, max_int(typed_length, length) * 2 / 5))
        return;
    if (!suggestion->best || edits < suggestion->distance) {
        suggestion->best = candidate;
        suggestion->distance = edits;
    }
}

int suggest_choose(const char *what, const char *typed, const char *const *words, int count,
                   Error *error)
{
    Suggestion suggestion = {.typed = typed};
    for (int i = 0; i < count; i++) {
        if (strcasecmp(typed, words[i]) == 0)
            return i;
        suggest_offer(&suggestion, words[i]);
    }
    Text all = {0};
    for (int i = 0; i < count; i++)
        text_addf(&all, "%s%s", i ? ", " : "", words[i]);
    if (suggestion.best)
        error_set(error, ERROR_INPUT, "unknown %s '%s'; did you mean '%s'?", what, typed,
                  suggestion.best);
    else
        error_set(error, ERROR_INPUT, "unknown %s '%s'; use one of %s", what, typed,
                  text_string(&all));
    text_free(&all);
    return -1;
}
