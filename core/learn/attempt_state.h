/* A learner's position in a lesson, and the moves that led to it. */
#ifndef CORE_LEARN_ATTEMPT_STATE_H
#define CORE_LEARN_ATTEMPT_STATE_H

#include "core/learn/lesson.h"

/* Borrows the lesson. Release it with attempt_free. */
typedef struct {
    const Lesson *lesson;
    Cluster *cluster; /* the position now, to draw; only attempt.h changes it */
    Schedule steps;   /* the moves so far, one to a wave */
    int hints_given;
    bool shown; /* the solver played some of these moves, so they earn no stars */
} Attempt;

#endif
