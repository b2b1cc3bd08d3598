/* CPU, memory and the like: what nodes and quotas have, and what workloads request. caps.h has the
 * rule that they keep. */
#ifndef CORE_MODEL_RESOURCES_H
#define CORE_MODEL_RESOURCES_H

#include "core/model/cluster.h"

/* Adds a quota with these limits, from registry_add_amounts, and returns its index. There can be
 * CLUSTER_MAX_QUOTAS. */
int cluster_add_quota(Cluster *cluster, const char *name, int limits);
/* A linear search, giving -1 for an unknown name. */
int cluster_find_quota(const Cluster *cluster, const char *name);
/* Adds a quota's index unless it is there. False if the set is full. */
bool quota_set_add(QuotaSet *set, int quota);

/* The same amounts with one of them set, or added at the end. */
int amounts_with(Registry *registry, int amounts, Amount amount);

/* The one of this label, or NULL. */
static inline const Amount *amounts_find(Amounts amounts, int name)
{
    for (int i = 0; i < amounts.count; i++) {
        if (amounts.items[i].name == name)
            return &amounts.items[i];
    }
    return NULL;
}

/* Equal for two workloads with equal needs whose instances take the same from any node and quota.
 * It has no padding, so that its bytes can be a key. */
typedef struct {
    int requests;
    QuotaSet quotas;
    uint16_t paid;
} Demands;

Demands cluster_demands(const Cluster *cluster, int workload);

/* Whether some workload requests anything, or is under a quota. */
bool cluster_has_demands(const Cluster *cluster);

/* For a new node: those of the first node that has just such GPUs, or NO_AMOUNTS. */
int resources_of_like_node(const Cluster *cluster, const GpuModel *card, int gpus);

#endif
