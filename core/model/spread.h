/* How the replicas of each service are spread over GPUs, nodes and zones in a placement. */
#ifndef CORE_MODEL_SPREAD_H
#define CORE_MODEL_SPREAD_H

#include "core/model/cluster.h"

/* A group is one replica. */
typedef struct {
    int running;
    int pending;
    int domains[LEVEL_COUNT]; /* that hold one */
    int most[LEVEL_COUNT];    /* in one domain */
    int crowding;             /* replicas above the service's limits, summed over all domains */
    int pairs[LEVEL_COUNT];   /* of replicas that share a domain */
    int gpu;                  /* of one that runs, or NO_GPU */
} Spread;

/* One for each service. The caller frees them. */
Spread *spread_measure(const Cluster *cluster, const Slot *at);

/* The pairs of replicas that share a zone, of the services that prefer them spread. */
long long spread_zone_pairs(const Cluster *cluster, const Slot *at);

/* The smallest level, GPU or node, at which two or more replicas run and all in one domain; or
 * LEVEL_COUNT if there is none. */
Level spread_single_level(const Spread *spread);

#endif
