/* A cap limits a sum over workloads, such as a service's replicas on a node, or the CPUs under a
 * quota. No step may raise a sum above its limit. A sum that is above it already may stay.
 *
 * The board keeps the sums, and the replay, the drag, the orderer, the forward search and the exact
 * model all loop over an instance's charges. So a new cap is a row in caps.c. */
#ifndef CORE_MODEL_CAPS_H
#define CORE_MODEL_CAPS_H

#include "core/model/resources.h"

/* Those up to CAP_PER_ZONE count replicas, and what is above them is crowding. */
typedef enum { CAP_PER_GPU, CAP_PER_NODE, CAP_PER_ZONE, CAP_RESOURCE, CAP_QUOTA, CAP_COUNT } Cap;

typedef struct {
    const char *key; /* "max_per_node" */
    Level level;     /* of its domains; LEVEL_COUNT if they are not places */
    bool move_counts_twice;
} CapInfo;

/* Names one sum. It is never 0, and below 1 << 63. */
typedef uint64_t SumKey;

/* What an instance adds to one sum. */
typedef struct {
    Cap cap;
    int owner;  /* a service, or the label of a resource */
    int domain; /* as cluster_domain gives it, or a quota */
    long long amount;
    long long limit;
} Charge;

enum { MAX_CHARGES = LEVEL_COUNT + MAX_OWN_REQUESTS + MAX_OWN_QUOTAS * (MAX_OWN_REQUESTS + 1) };

const CapInfo *cap_info(Cap cap);
/* The key of the cap on replicas at this level. */
static inline const char *level_key(Level level)
{
    return cap_info((Cap)(CAP_PER_GPU + level))->key;
}

static inline bool cap_counts_replicas(Cap cap)
{
    return cap <= CAP_PER_ZONE;
}

/* Lists what an instance at this slot is charged, in the order of Cap, and returns their number.
 * The start does not matter. A group pays once, by its first member, but each member takes one of
 * its profile from a quota. On a GPU each is listed, and the board counts them as one. A workload
 * with quota_paid is charged nothing more to its quotas. `charges` has room for MAX_CHARGES. */
int caps_charges(const Cluster *cluster, int workload, Slot slot, Charge *charges);
/* Only those to the node's resources. */
int caps_node_charges(const Cluster *cluster, int workload, int gpu, Charge *charges);
/* Only those to its quotas, paid or not. The slot may be pending. */
int caps_quota_charges(const Cluster *cluster, int workload, Slot slot, Charge *charges);
/* Its charge to one sum, with an amount of 0 if it has none. */
Charge caps_charge_to(const Cluster *cluster, int workload, Slot slot, SumKey sum);
/* A node's resources, under CAP_RESOURCE, or else a quota's limits. */
static inline Amounts caps_limits(const Cluster *cluster, Cap cap, int domain)
{
    return registry_amounts(cluster->registry, cap == CAP_RESOURCE
                                                   ? cluster->nodes[domain].resources
                                                   : cluster->quotas[domain].limits);
}

/* The first cap that may apply to the workload, or CAP_COUNT. */
Cap caps_first(const Cluster *cluster, int workload);
/* Whether a workload that moves between these GPUs leaves the sum as it is, throughout. */
bool caps_move_is_free(const Cluster *cluster, Cap cap, int from_gpu, int to_gpu);

static inline SumKey sum_key(Cap cap, int owner, int domain)
{
    return (SumKey)(cap + 1) << 48 | (SumKey)owner << 24 | (SumKey)domain;
}

static inline SumKey charge_key(const Charge *charge)
{
    return sum_key(charge->cap, charge->owner, charge->domain);
}

static inline Cap sum_cap(SumKey sum)
{
    return (Cap)((sum >> 48) - 1);
}

static inline int sum_owner(SumKey sum)
{
    return (int)(sum >> 24 & 0xFFFFFF);
}

static inline int sum_domain(SumKey sum)
{
    return (int)(sum & 0xFFFFFF);
}

#endif
