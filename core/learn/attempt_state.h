/* A learner's position in a lesson, and the moves that led to it. */
#ifndef CORE_LEARN_ATTEMPT_STATE_H
#define CORE_LEARN_ATTEMPT_STATE_H

#include "core/learn/lesson.h"

typedef enum { QUESTION_NONE, QUESTION_LAST_STEP, QUESTION_NEXT_STEP } Question;

/* Borrows the lesson. Release it with attempt_free. */
typedef struct {
    const Lesson *lesson;
    Cluster *cluster; /* the position now, to draw; only core/learn changes it */
    Schedule steps;   /* the steps so far, one to a wave */
    int hints_given;
    bool shown;        /* the solver played some of these moves, so they earn no stars */
    int proposal;      /* the last of the lesson's that was offered */
    bool reading;      /* `steps` are that proposal's, and it is not accepted yet */
    Question question; /* the last step or hint left it for attempt_answer */
} Attempt;

/* Adds a step of one schedule to another, in a wave of its own. */
void attempt_copy_step(const Cluster *cluster, const Schedule *from, const Step *step,
                       Schedule *to);
/* Neither checks anything. The first takes a step of a schedule, and the second takes back all but
 * the first `count`. */
void attempt_take_step(Attempt *attempt, const Schedule *from, const Step *step);
void attempt_keep_steps(Attempt *attempt, int count);

#endif
