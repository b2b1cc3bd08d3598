/* What a plan has to achieve, and what it may do. Every method reads this, and the replay checks
 * each plan against it. */
#ifndef CORE_PROBLEM_PROBLEM_H
#define CORE_PROBLEM_PROBLEM_H

#include "core/model/cluster.h"
#include "core/problem/goal.h"
#include "core/problem/limits.h"

/* Workloads grouped by what they take on this cluster. Two of one kind have the same profile on
 * every GPU and may go to the same GPUs, so either can have the other's slot, limits aside. */
typedef struct {
    int count;
    int *of;     /* by workload */
    int *sample; /* by kind: its first workload */
} Kinds;

/* Borrows the cluster. Release it with problem_free. */
typedef struct {
    const Cluster *cluster;
    Goal goal;
    Objective objective;
    Limits limits;
    bool *movable;      /* by workload: it may be moved or, if it is pending, placed */
    bool *keeps_layout; /* by node: it is not to be repartitioned, whatever the limits allow */
    SumKey *full_quota; /* by workload: one that will never have room for a second copy, or 0. NULL
                           without quotas. */
    Kinds kinds;
    bool has_rules; /* more than the hardware, pins and cordons constrain the order of its steps */
    int least_wait; /* seconds: a shorter wait gains nothing */
    bool too_many_priorities; /* the lowest of them count as one, so no plan is proved */
} Problem;

Problem problem_new(const Cluster *cluster, Goal goal, const Limits *limits);
/* The fewest moves that place one pending workload and no other. The question is what it would
 * take, so the limits on moves, waves and time do not apply, and a drain only closes its GPUs. */
Problem problem_room_for(const Cluster *cluster, int workload, const Limits *limits);
/* Likewise make-room for the pending workloads that are `wanted`, by workload, and no others. A
 * resize gains nothing. */
Problem problem_room_for_all(const Cluster *cluster, const bool *wanted, const Limits *limits);
Problem problem_copy(const Problem *problem);
/* Has a workload stay as it is, with the rest of its group. Unlike a pin, this is the search's
 * doing. */
void problem_hold(Problem *problem, int workload);
/* The same under other limits, with a window that is no longer. */
Problem problem_with_limits(const Problem *problem, const Limits *limits);
/* The same with a wait of just so long, which costs nothing less. It shares the arrays. */
Problem problem_with_wait(const Problem *problem, double seconds);
/* The same without the limits on moves, waves and time. */
Problem problem_unrestricted(const Problem *problem);
void problem_free(Problem *problem);

/* The first rule, beyond the hardware, pins and cordons, that bears on where workloads end:
 * "only_on". NULL if there is none. */
const char *problem_placement_rule(const Problem *problem);
/* How many of these it has: limits of services, resources or quotas, groups, static nodes and jobs.
 */
int problem_families_of_rules(const Problem *problem);
/* Whether the workload's service has a limit on its replicas, or a budget. */
bool problem_has_limits(const Cluster *cluster, int workload);
/* Whether a plan may wait for this job, and so for all of its group. */
bool problem_may_end(const Problem *problem, int workload);
/* Of a running workload that is movable: whether it may get a move, and whether a stop and a start.
 * At least one holds. */
bool problem_may_move(const Problem *problem, int workload);
bool problem_may_stop(const Problem *problem, int workload);
/* Whether the plan may give this node another layout, if it can empty it. */
bool problem_may_repartition(const Problem *problem, int node);
/* The nodes that roll has to take out. */
int problem_nodes_to_maintain(const Problem *problem);

/* Takes the workloads that every plan removes out of a placement. */
void problem_remove_retired(const Problem *problem, Slot *at);

/* The value of every term. Using fewer GPUs than the target earns nothing. */
Score problem_score(const Problem *problem, const Slot *at, const Metrics *after, const Cost *cost);
/* A value of the term below which a plan gains nothing. */
int problem_least(const Problem *problem, Term term);
/* No plan within the limits has more waves than this; INT_MAX if they do not bound it. */
int problem_most_waves(const Problem *problem);

/* Whether these steps keep to the limits on waves and time. */
bool problem_fits_time(const Problem *problem, const Schedule *steps);

/* Whether the limits rule some placements out, whatever the order of their steps. */
bool problem_limits_placements(const Problem *problem);
/* Whether they leave this one in. */
bool problem_admits(const Problem *problem, const Slot *at);
/* Lowers one of the limits to the next value that admits fewer placements. If it is not set, or
 * with `skip`, to the first that rules `at` out. False if there is no such value. */
bool problem_tighten(const Problem *problem, const Slot *at, bool skip, Limit limit,
                     Limits *limits);

#endif
