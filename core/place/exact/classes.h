/* The workloads that the programme counts together: of one kind, all running or all pending and,
 * where time matters, equally slow to load. */
#ifndef CORE_PLACE_EXACT_CLASSES_H
#define CORE_PLACE_EXACT_CLASSES_H

#include "core/problem/problem.h"

typedef struct {
    int sample; /* one of its workloads */
    int count;  /* of those that are movable */
    bool pending;
    double load_seconds; /* at most; negative if it depends on the profile */
} Class;

/* Release it with classes_free. */
typedef struct {
    Class *items;
    int count;
    int *of;      /* by workload */
    bool timed;   /* the time to load tells workloads and profiles apart */
    bool rounded; /* some workloads count as slower than they are, to keep the classes few */
} Classes;

Classes classes_new(const Problem *problem, bool timed);
void classes_free(Classes *classes);

#endif
