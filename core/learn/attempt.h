/* One try at a lesson. A move is make-before-break: the new instance must fit while the old one
 * still exists. All that is added to a Text here is whole sentences with unescaped names. */
#ifndef CORE_LEARN_ATTEMPT_H
#define CORE_LEARN_ATTEMPT_H

#include "core/learn/attempt_state.h"

typedef enum {
    MOVE_REFUSED, /* nothing changed */
    MOVE_MADE,
    MOVE_SOLVED,
} MoveResult;

enum { GRADE_MAX_STARS = 3 };

typedef struct {
    /* 0 unsolved or shown; 1 solved; 2 also optimal; 3 also in no more steps than the solver. */
    int stars;
    Score score; /* to compare with lesson->best */
    int steps;   /* to compare with lesson->solution.schedule.count */
} Grade;

Attempt attempt_new(const Lesson *lesson);
void attempt_free(Attempt *attempt);

/* Whether the workload may go there now; SLOT_PENDING stands for the tray. If not, and `why` is
 * not NULL, the rule is added to it. Cheap enough to ask for every slot. */
bool attempt_allows(const Attempt *attempt, int workload, Slot slot, Text *why);
/* Makes the move if it is allowed, and says so. It may leave a question. */
MoveResult attempt_move(Attempt *attempt, int workload, Slot slot, Text *say);
/* The step, other than a move, that may be taken now on a workload or, for NO_WORKLOAD, on a GPU's
 * node: ACTION_WAIT, ACTION_REPARTITION, ACTION_MAINTAIN, or ACTION_COUNT for none. */
StepAction attempt_action_at(const Attempt *attempt, int workload, int gpu);
/* Takes that step, with feedback as for a move. A repartition gives the node its next profile, in
 * place of one that the last step gave it. */
MoveResult attempt_act(Attempt *attempt, int workload, int gpu, Text *say);

/* In a lesson with proposals: the one being read, or NULL; going on to the next; and accepting it,
 * which is refused unless it meets the target. */
const Plan *attempt_proposal(const Attempt *attempt);
void attempt_next_proposal(Attempt *attempt);
MoveResult attempt_accept(Attempt *attempt, Text *say);

/* False if there is no step to take back. */
bool attempt_undo(Attempt *attempt);
/* Back to the starting position or the first proposal, with no hints used and no steps shown. */
void attempt_restart(Attempt *attempt);

bool attempt_solved(const Attempt *attempt);
/* Adds what is left to do, such as "Still to do: place 2 workloads.", or nothing once solved. */
void attempt_add_remaining(const Attempt *attempt, Text *out);
/* Adds the lesson's next hint or, when those run out, leaves a question. */
void attempt_hint(Attempt *attempt, Text *say);
/* The question that the last step or hint left for the solver, if any. Take it after each. */
Question attempt_take_question(Attempt *attempt);
/* Adds why the last step leads away from the optimum, or the solver's next step. False, with
 * nothing added, for a good step. In a large lesson it can take seconds. */
bool attempt_answer(const Attempt *attempt, Question question, Text *say);
/* "Show me": each call plays one step of the solver's answer and says what it did, after a restart
 * if the learner has moved. False, with nothing done, once the answer is complete. */
bool attempt_show_step(Attempt *attempt, Text *say);

Grade attempt_grade(const Attempt *attempt);
/* Adds a sentence or two that compare the result with the optimum. */
void attempt_add_grade(const Attempt *attempt, Text *out);

#endif
