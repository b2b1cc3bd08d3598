/* What is known before a roll is planned: how each workload can leave, and which nodes can be
 * emptied at all. */
#ifndef CORE_PLAN_ROLL_SURVEY_H
#define CORE_PLAN_ROLL_SURVEY_H

#include "core/problem/problem.h"

/* The steps by which a running workload can leave its slot, with the rest of its group. */
typedef struct {
    bool remove;
    bool wait;
    bool move;
    bool stop;
    bool must_leave; /* it has to leave wherever it is: it is on a drained GPU, or to be resized */
    double ends;     /* when the last job of the group does */
} Exits;

typedef struct {
    int memory;
    int compute;
} Slices;

typedef struct {
    bool possible;   /* it is to be maintained, and nothing proves that it cannot be */
    int load;        /* the memory slices of what has to be moved or stopped to empty it */
    int load_count;  /* those workloads */
    int waits;       /* jobs that can only be waited for */
    double wait;     /* until the last of them ends */
    Slices lasting;  /* the least that what runs here takes anywhere, if it has to keep running */
    Slices capacity; /* the most of that which it can hold */
} NodeSurvey;

/* Borrows the problem. */
typedef struct {
    const Problem *problem;
    Exits *exits; /* by workload */
    NodeSurvey *nodes;
    int possible;  /* nodes */
    int most_down; /* by the limits and by the capacity of the other nodes; at least 1 */
} Survey;

/* Release it with survey_free. */
Survey survey_new(const Problem *problem);
void survey_free(Survey *survey);
/* For a possible node that has since been proved not to be. */
void survey_rule_out(Survey *survey, int node);

static inline bool exits_any(const Exits *exits)
{
    return exits->remove || exits->wait || exits->move || exits->stop;
}

#endif
