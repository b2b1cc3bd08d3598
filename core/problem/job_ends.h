/* When the running jobs end. */
#ifndef CORE_PROBLEM_JOB_ENDS_H
#define CORE_PROBLEM_JOB_ENDS_H

#include "core/model/cluster.h"

typedef struct {
    double *seconds; /* rising, each once. The caller frees them. */
    int count;
} JobEnds;

/* Those that end after `after` seconds, and within `within`. */
JobEnds job_ends(const Cluster *cluster, double after, double within);

#endif
