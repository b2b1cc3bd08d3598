/* The paper's programme WPM, as a minimisation. Letters in comments are the paper's. */
#ifndef CORE_PLACE_WPM_PROGRAMME_H
#define CORE_PLACE_WPM_PROGRAMME_H

#include "core/mip/mip.h"
#include "core/place/wpm/bins.h"
#include "core/problem/placement.h"

enum { NO_COLUMN = -1 };

typedef struct {
    int used;          /* y: of its GPU, unless the bin is imaginary */
    int spare_compute; /* u */
    int spare_memory;  /* v */
    int lost_compute;  /* U */
    int lost_memory;   /* V */
    int has_compute;   /* delta */
} BinColumns;

/* Borrows the cluster. Release it with wpm_programme_free. */
typedef struct {
    const Cluster *cluster;
    const Problem *problem;
    Bins bins;
    Mip mip;
    double *cost; /* by column */
    int cost_capacity;
    double offset; /* added to the cost, so that a workload left pending costs its reward */

    int *workloads; /* W: those that the goal may touch */
    int workload_count;
    int *assigned; /* x: by index into `workloads`, then bin; or NO_COLUMN */
    int *stays;    /* by index into `workloads`; NO_COLUMN for a pending one */
    int *gpu_used; /* y: by GPU */
    BinColumns *of_bin;
} WpmProgramme;

/* No weight may be negative. */
WpmProgramme wpm_programme_new(const Problem *problem, const WpmWeights *weights);
void wpm_programme_free(WpmProgramme *programme);

static inline int wpm_programme_assigned(const WpmProgramme *programme, int index, int bin)
{
    return programme->assigned[(size_t)index * (size_t)programme->bins.count + (size_t)bin];
}

/* Writes a legal placement as a value for each column. False if the programme cannot express it. */
bool wpm_programme_encode(const WpmProgramme *programme, const Slot *at, double *x);
/* The placement of a solution, by the indexing step. The caller frees it. NULL, with ERROR_INPUT,
 * for a GPU model on which the workloads of a bin have no layout. */
Slot *wpm_programme_decode(const WpmProgramme *programme, const double *x, Error *error);

#endif
