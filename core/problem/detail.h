/* The rules that the exact method takes into its programme, and the GPUs that it tells apart for
 * them. The rest it leaves out, so that its optimum stays a bound and its programme stays small. */
#ifndef CORE_PROBLEM_DETAIL_H
#define CORE_PROBLEM_DETAIL_H

#include "core/model/board.h"

/* A GPU is pooled with all that are like it, or with those of its node, or stands alone. */
typedef enum { NAMED_NOT, NAMED_BY_NODE, NAMED_BY_GPU } Naming;

enum { MAX_DETAILED_RESOURCES = 4 };

/* The services, groups, quotas and GPUs that the programme treats one by one. Release with
 * detail_free. */
typedef struct {
    bool *services;                        /* whose limits and budgets count */
    bool *grouped;                         /* by workload: its group has to stay together */
    bool *quotas;                          /* that count */
    int resources[MAX_DETAILED_RESOURCES]; /* the labels of those that count on nodes */
    int resource_count;
    Naming *gpus;
    int rules;       /* of all those, so far */
    int named_count; /* GPUs so far */
} Detail;

/* With no rules. */
Detail detail_new(const Cluster *cluster);
void detail_free(Detail *detail);

/* Adds what it takes to see that this instance breaks a rule. False if that was all there. */
bool detail_add(Detail *detail, const Cluster *cluster, Instance instance);

/* Likewise for a node's resource or a quota that refuses it. */
bool detail_add_sum(Detail *detail, const Cluster *cluster, Instance instance, SumKey sum);
/* Likewise, only that the workload's group acts as one, wherever that may be. */
bool detail_add_group(Detail *detail, const Cluster *cluster, int workload);
/* Whether the programme is still worth solving. */
bool detail_is_small(const Detail *detail);
/* The detail itself, or NULL if it has no rules or is not small. */
const Detail *detail_to_solve_with(const Detail *detail);

/* Whether the programme has this sum. */
bool detail_counts(const Detail *detail, const Charge *charge);
/* Whether the workload's service or group counts; whether one of its quotas does; and whether
 * anything of its does. `detail` may be NULL. */
bool detail_has_service(const Detail *detail, const Cluster *cluster, int workload);
bool detail_has_quota(const Detail *detail, const Cluster *cluster, int workload);
bool detail_has(const Detail *detail, const Cluster *cluster, int workload);
/* What the workload takes of the detail's nth resource. */
Quantity detail_request(const Detail *detail, const Cluster *cluster, int workload, int nth);

#endif
