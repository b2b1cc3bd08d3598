/* The goals, and the terms that each minimises in strict order. */
#ifndef CORE_PROBLEM_GOAL_H
#define CORE_PROBLEM_GOAL_H

#include "core/model/metrics.h"

typedef enum {
    GOAL_INITIAL,
    GOAL_COMPACT,
    GOAL_RECONFIGURE,
    GOAL_JOINT,
    GOAL_MAKE_ROOM,
    GOAL_COUNT,
} Goal;

typedef enum {
    TERM_STRANDED,
    TERM_PENDING,
    TERM_GPUS,
    TERM_MOVED,
    TERM_WASTAGE,
    TERM_MOVES,
    TERM_COUNT,
    /* These break ties under every goal, in this order. */
    TERM_DOWNTIME = TERM_COUNT,
    TERM_STAGING,
    TERM_WAVES,
    TERM_SECONDS,
    TERM_ALL,
} Term;

typedef struct {
    const char *key;   /* "moved_size" */
    const char *noun;  /* "slice" */
    const char *state; /* "moved" */
} TermInfo;

/* Terms, the most important first. */
typedef struct {
    int count;
    Term terms[TERM_ALL];
} Objective;

typedef struct {
    const char *name;
    const char *summary;
    bool places_pending;
    bool moves_freely; /* otherwise only off drained GPUs */
    Objective objective;
} GoalInfo;

typedef struct {
    int of[TERM_ALL];
} Score;

const GoalInfo *goal_info(Goal goal);
/* Fails with ERROR_INPUT and a suggestion. */
bool goal_parse(const char *typed, Goal *goal, Error *error);
/* Whether the goal lets this workload be moved or, if it is pending, placed. */
bool goal_may_touch(Goal goal, const Cluster *cluster, int workload);

const TermInfo *term_info(Term term);
/* Adds "3 slices moved". */
void term_add_value(Term term, int value, Text *out);
/* Adds "slices moved". */
void term_add_words(Term term, Text *out);

Score goal_score(const Metrics *after, const Cost *cost);
/* The same objective, followed by the terms that break ties, up to and including `last`. */
Objective objective_with_ties(const Objective *objective, Term last);
/* Negative if a is better than b, 0 if they tie. */
int objective_compare(const Objective *objective, const Score *a, const Score *b);

static inline int goal_compare(Goal goal, const Score *a, const Score *b)
{
    return objective_compare(&goal_info(goal)->objective, a, b);
}

#endif
