/* The rules that the exact method takes into its programme, and the GPUs that it tells apart for
 * them. The rest it leaves out, so that its optimum stays a bound and its programme stays small. */
#ifndef CORE_PROBLEM_DETAIL_H
#define CORE_PROBLEM_DETAIL_H

#include "core/model/board.h"

/* A GPU is pooled with all that are like it, or with those of its node, or stands alone. */
typedef enum { NAMED_NOT, NAMED_BY_NODE, NAMED_BY_GPU } Naming;

/* The services, groups and GPUs that the programme treats one by one. Release with detail_free. */
typedef struct {
    bool *services; /* whose limits and budgets count */
    bool *grouped;  /* by workload: its group has to stay together */
    Naming *gpus;
    int rules;       /* services and groups so far */
    int named_count; /* GPUs so far */
} Detail;

/* With no rules. */
Detail detail_new(const Cluster *cluster);
void detail_free(Detail *detail);

/* Adds what it takes to see that this instance breaks a rule. False if that was all there. */
bool detail_add(Detail *detail, const Cluster *cluster, Instance instance);

/* Likewise, only that the workload's group acts as one, wherever that may be. */
bool detail_add_group(Detail *detail, const Cluster *cluster, int workload);
/* Whether the programme is still worth solving. */
bool detail_is_small(const Detail *detail);
/* The detail itself, or NULL if it has no rules or is not small. */
const Detail *detail_to_solve_with(const Detail *detail);

/* Whether some rule of this workload counts. `detail` may be NULL. */
static inline bool detail_has(const Detail *detail, const Cluster *cluster, int workload)
{
    const int service = cluster->workloads[workload].service;
    return detail &&
           (detail->grouped[workload] || (service != NO_SERVICE && detail->services[service]));
}

#endif
