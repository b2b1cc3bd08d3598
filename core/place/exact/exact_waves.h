/* The exact method over a given number of waves: it chooses the steps, and not just where they end.
 */
#ifndef CORE_PLACE_EXACT_EXACT_WAVES_H
#define CORE_PLACE_EXACT_EXACT_WAVES_H

#include "core/base/work.h"
#include "core/problem/detail.h"
#include "core/problem/problem.h"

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
