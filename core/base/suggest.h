/* "Did you mean": the candidate nearest to a mistyped word, ignoring letter case. */
#ifndef CORE_BASE_SUGGEST_H
#define CORE_BASE_SUGGEST_H

#include "core/base/error.h"

/* Start from `{.typed = word}` and offer each candidate. Borrows every string. */
typedef struct {
    const char *typed;
    const char *best; /* NULL while no candidate is near enough */
    int distance;
} Suggestion;

void suggest_offer(Suggestion *suggestion, const char *candidate);

/* The index of the word that was typed, in any letter case. Otherwise -1, with an ERROR_INPUT such
 * as "unknown goal 'x'; did you mean 'y'?". */
int suggest_choose(const char *what, const char *typed, const char *const *words, int count,
                   Error *error);

#endif
