/* The workloads that the programme counts together, since the problem treats them alike. */
#ifndef CORE_PLACE_EXACT_CLASSES_H
#define CORE_PLACE_EXACT_CLASSES_H

#include "core/problem/detail.h"
#include "core/problem/problem.h"

/* Bit n stands for StepAction n. */
typedef unsigned ActionSet;

typedef struct {
    int sample; /* one of its workloads */
    int count;
    ActionSet actions; /* that they may take; none for those that stay as they are */
    bool detailed;     /* a rule of theirs is in the programme, so it matters where they go */
    Term priority;     /* that counts them while they are pending */
    /* At most: the time to load, negative if that depends on the profile; and until they end. */
    double load_seconds;
    double ends_in;
} Class;

/* Release it with classes_free. */
typedef struct {
    Class *items;
    int count;
    int *of;      /* by workload */
    bool timed;   /* the time to load tells workloads and profiles apart */
    bool rounded; /* some workloads count as slower than they are, to keep the classes few */
} Classes;

/* `detail` may be NULL. */
Classes classes_new(const Problem *problem, const Detail *detail, bool timed);
void classes_free(Classes *classes);

static inline bool class_may(const Class *class, StepAction action)
{
    return class->actions >> action & 1;
}

/* Its workloads may need new instances. */
static inline bool class_arrives(const Class *class)
{
    return class_may(class, ACTION_PLACE) || class_may(class, ACTION_MOVE) ||
           class_may(class, ACTION_START);
}

/* The GPUs that the programme counts together: of one model, open to the same workloads, and not
 * told apart for a rule. */

typedef struct {
    int sample; /* one of its GPUs */
    /* Whether it lies in one domain, of which no site that spans several has a part; and otherwise
     * how many domains it reaches into. */
    bool inside[LEVEL_COUNT];
    int domains[LEVEL_COUNT];
} Site;

/* Release it with sites_free. */
typedef struct {
    Site *items;
    int count;
    int *of; /* by GPU */
} Sites;

/* `detail` may be NULL. */
Sites sites_new(const Problem *problem, const Classes *classes, const Detail *detail);
void sites_free(Sites *sites);

#endif
