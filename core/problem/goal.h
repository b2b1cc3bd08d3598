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

typedef enum { TERM_STRANDED, TERM_PENDING, TERM_GPUS, TERM_MOVED, TERM_WASTAGE, TERM_COUNT } Term;

typedef struct {
    const char *key;   /* "moved_size" */
    const char *noun;  /* "slice" */
    const char *state; /* "moved" */
} TermInfo;

typedef struct {
    const char *name;
    const char *summary;
    bool places_pending;
    bool moves_freely; /* otherwise only off drained GPUs */
    int term_count;
    Term terms[TERM_COUNT];
} GoalInfo;

typedef struct {
    int of[TERM_COUNT];
} Score;

const GoalInfo *goal_info(Goal goal);
/* Fails with ERROR_INPUT and a suggestion. */
bool goal_parse(const char *typed, Goal *goal, Error *error);
const TermInfo *term_info(Term term);
/* Adds "3 slices moved". */
void term_add_value(Term term, int value, Text *out);
/* Adds "slices moved". */
void term_add_words(Term term, Text *out);

/* Whether the goal lets this workload be moved or, if it is pending, placed. */
bool goal_may_touch(Goal goal, const Cluster *cluster, int workload);

Score goal_score(const Metrics *after, const Cost *cost);
/* Negative if a is better than b for this goal, 0 if they tie. */
int goal_compare(Goal goal, const Score *a, const Score *b);

#endif
