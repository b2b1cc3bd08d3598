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
    GOAL_CONSOLIDATE,
    GOAL_DRAIN,
    GOAL_SPREAD,
    GOAL_ROLL,
    GOAL_COUNT,
} Goal;

enum { MAX_PRIORITIES = 32 };

typedef enum {
    TERM_STRANDED,
    TERM_PENDING,
    TERM_GPUS,
    TERM_MOVED,
    TERM_WASTAGE,
    TERM_MOVES,
    TERM_UNRESIZED,
    TERM_CROWDING,
    TERM_NODE_COST, /* in Objective.cost_unit, as is the next */
    TERM_PURCHASE,
    TERM_WAITED,
    TERM_WAITS,
    TERM_REPARTITIONS,
    TERM_LEFT_OUT,
    TERM_ROUNDS,
    TERM_MOVED_TOTAL,
    TERM_COUNT,
    /* These break ties under every goal, in this order. */
    TERM_DOWNTIME = TERM_COUNT,
    TERM_STAGING,
    TERM_WAVES,
    TERM_SECONDS,
    /* The slices pending at the highest of Objective.priorities, and then at each lower one. */
    TERM_PRIORITY,
    TERM_ALL = TERM_PRIORITY + MAX_PRIORITIES,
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
    int priorities[MAX_PRIORITIES]; /* of the pending workloads, falling, but for the lowest */
    int priority_count;
    double cost_unit; /* that every node's cost is a multiple of */
} Objective;

typedef struct {
    const char *name;
    const char *summary;
    bool places_pending;
    bool moves_freely;   /* otherwise only off drained GPUs */
    Objective objective; /* before problem_new adds the terms that only some problems have */
    /* The terms that purchase_cost and waited_seconds follow. */
    Term buys_for;
    Term waits_for;
} GoalInfo;

typedef struct {
    int of[TERM_ALL];
} Score;

const GoalInfo *goal_info(Goal goal);
/* Fails with ERROR_INPUT and a suggestion. */
bool goal_parse(const char *typed, Goal *goal, Error *error);
/* Whether --buy can help it. */
bool goal_may_buy(Goal goal);
/* Whether the goal lets this workload be moved or, if it is pending, placed. */
bool goal_may_touch(Goal goal, const Cluster *cluster, int workload);

const TermInfo *term_info(Term term);
/* Adds "3 slices moved". */
void term_add_value(Term term, int value, Text *out);
/* These three take any term of the objective. They add "pending_size@100"; "slices pending at
 * priority 100"; and "3 slices pending at priority 100". */
void objective_add_key(const Objective *objective, Term term, Text *out);
void objective_add_words(const Objective *objective, Term term, Text *out);
void objective_add_value(const Objective *objective, Term term, int value, Text *out);
/* A term's value in the unit of its metric. */
double objective_number(const Objective *objective, Term term, int value);

/* Every term but the costs, the priorities and the nodes left out: see problem_score. */
Score goal_score(const Metrics *after, const Cost *cost);
/* The same objective, followed by the terms that break ties, up to and including `last`. */
Objective objective_with_ties(const Objective *objective, Term last);
/* The index of the first term in which they differ, or the number of terms. */
int objective_first_difference(const Objective *objective, const Score *a, const Score *b);
/* Negative if a is better than b, 0 if they tie. */
int objective_compare(const Objective *objective, const Score *a, const Score *b);

static inline int goal_compare(Goal goal, const Score *a, const Score *b)
{
    return objective_compare(&goal_info(goal)->objective, a, b);
}

#endif
