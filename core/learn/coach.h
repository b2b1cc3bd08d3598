/* What a teacher would say of a legal move. Each remark rests on the solver: it compares the best
 * end that could be reached before the move with the best that can be reached after it. */
#ifndef CORE_LEARN_COACH_H
#define CORE_LEARN_COACH_H

#include "core/learn/attempt.h"

/* Whether the attempt's steps are the first of the solver's answer. */
bool coach_follows_solution(const Attempt *attempt);
/* If the attempt's last step leads away from the optimum, adds why and returns true. */
bool coach_criticise(const Attempt *attempt, Text *say);
/* Adds the solver's next move in an unsolved attempt, or that a move must be taken back. */
void coach_suggest(const Attempt *attempt, Text *say);

/* Adds "node-a/0, start 4". */
void coach_add_slot(const Cluster *cluster, Slot slot, Text *out);
/* The goal's first term on which the scores differ, or else its last. */
Term coach_first_difference(Goal goal, const Score *a, const Score *b);

#endif
