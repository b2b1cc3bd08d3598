/* A cap limits a sum over the workloads of one owner in one domain, such as a service's replicas on
 * a node. No step may raise a sum above its limit. A sum that is above it already may stay.
 *
 * The board keeps the sums, and the replay, the drag, the orderer and the forward search all loop
 * over an instance's charges. So a new cap is a row in caps.c. */
#ifndef CORE_MODEL_CAPS_H
#define CORE_MODEL_CAPS_H

#include "core/model/cluster.h"

typedef enum { CAP_PER_GPU, CAP_PER_NODE, CAP_PER_ZONE, CAP_COUNT } Cap;

typedef struct {
    const char *key;  /* "max_per_node" */
    const char *unit; /* of its sum: "replica" */
    Level level;      /* of its domains */
    bool move_counts_twice;
} CapInfo;

/* What an instance adds to one sum. */
typedef struct {
    Cap cap;
    int owner;  /* a service */
    int domain; /* as cluster_domain gives it */
    long long amount;
    long long limit;
} Charge;

enum { MAX_CHARGES = CAP_COUNT };

const CapInfo *cap_info(Cap cap);
/* The key of the cap on replicas at this level. */
static inline const char *level_key(Level level)
{
    return cap_info((Cap)(CAP_PER_GPU + level))->key;
}

/* Lists what an instance of the workload on this GPU is charged, and returns their number. A group
 * pays once, by its first member; on a GPU each member is listed, and the board counts them as one.
 */
int caps_charges(const Cluster *cluster, int workload, int gpu, Charge charges[MAX_CHARGES]);
/* The charge_key of its charge under one cap, or 0 if it has none. */
uint64_t caps_key(const Cluster *cluster, Cap cap, int workload, int gpu);
/* The first cap that applies to the workload anywhere, or CAP_COUNT. */
Cap caps_first(const Cluster *cluster, int workload);
/* Whether a workload that moves between these GPUs leaves the sum as it is, throughout. */
bool caps_move_is_free(const Cluster *cluster, Cap cap, int from_gpu, int to_gpu);

/* The same for the charges to one sum, never 0, and below 1 << 63. */
static inline uint64_t charge_key(const Charge *charge)
{
    return (uint64_t)(charge->cap + 1) << 48 | (uint64_t)charge->owner << 24 |
           (uint64_t)charge->domain;
}

#endif
