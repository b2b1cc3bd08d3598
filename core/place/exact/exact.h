/* The exact method: equal workloads and equal parts of GPUs are counted, not named, so the integer
 * programme stops growing with the cluster. */
#ifndef CORE_PLACE_EXACT_EXACT_H
#define CORE_PLACE_EXACT_EXACT_H

#include "core/base/work.h"
#include "core/problem/detail.h"
#include "core/problem/placement.h"
#include "core/problem/problem.h"

/* As MethodInfo.place. Refuses a GPU model whose placements overlap without nesting. */
bool exact_place(const PlaceRequest *request, Placement *placement, Error *error);
/* Only its bound, for a problem that gains nothing by a shorter wait. Fails likewise. */
bool exact_bound(const PlaceRequest *request, Score *bound, Error *error);

/* The exact method over a given number of waves: it chooses the steps, and not just where they end.
 */

/* A kind of plan. */
typedef struct {
    int waves; /* at most; just so many if a window or max_parallel restricts the plan */
    bool staging;
    bool in_parts; /* a wave may exceed max_parallel, and is then to be cut into several */
} WaveKind;

enum { MAX_WAVE_KINDS = 16 };

typedef struct {
    const Problem *problem;
    WaveKind kind;
    const Detail *detail; /* may be NULL */
    Score bound;          /* known already: no plan beats it */
    Score rival;          /* of a plan in hand, which the answer has to beat */
    bool only_ties;       /* the rival is outside the limits, and a plan that equals it is wanted */
    Work work;
    double effort; /* the most for one term, in the solver's units */
} WaveRequest;

typedef struct {
    bool terms_done; /* the programme has nothing better in the objective */
    bool ties_done;  /* nor in downtime, staging and waves */
    bool complete;   /* and it has every plan of its kind */
} WaveProgress;

typedef struct {
    bool found;
    Schedule schedule; /* if found: in the order of its waves, of which some may be empty */
    Score score;       /* if found: in the objective, downtime and staging */
    WaveProgress progress;
} WaveAnswer;

/* Fails as exact_place does. The caller frees the schedule. */
bool exact_waves(const WaveRequest *request, WaveAnswer *answer, Error *error);

#endif
