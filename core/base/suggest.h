/* "Did you mean": the candidate nearest to a mistyped word, ignoring letter case. */
#ifndef CORE_BASE_SUGGEST_H
#define CORE_BASE_SUGGEST_H

/* Start from `{.typed = word}` and offer each candidate. Borrows every string. */
typedef struct {
    const char *typed;
    const char *best; /* NULL while no candidate is near enough */
    int distance;
} Suggestion;

void suggest_offer(Suggestion *suggestion, const char *candidate);

#endif
