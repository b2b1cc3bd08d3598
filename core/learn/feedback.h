/* Feedback on a learner's legal move. It compares the solver's best result before the move with its
 * best result after it. */
#ifndef CORE_LEARN_FEEDBACK_H
#define CORE_LEARN_FEEDBACK_H

#include "core/learn/attempt_state.h"

/* If the attempt's last step leads away from the optimum, adds why and returns true. */
bool feedback_explain_poor_move(const Attempt *attempt, Text *say);
/* Adds the solver's next move in an unsolved attempt, or that a move must be taken back. */
void feedback_suggest_move(const Attempt *attempt, Text *say);

/* Adds "node-a/0, start 4". */
void feedback_add_slot(const Cluster *cluster, Slot slot, Text *out);
/* The goal's first term on which the scores differ, or else its last. */
Term feedback_first_difference(const Lesson *lesson, const Score *a, const Score *b);
/* Adds "3 slices moved", `between`, and "2.". */
void feedback_add_contrast(Term term, const Score *a, const char *between, const Score *b,
                           Text *out);

#endif
