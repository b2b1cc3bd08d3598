/* Seeded random clusters, by the paper's recipe. */
#ifndef CORE_MODEL_GENERATE_H
#define CORE_MODEL_GENERATE_H

#include <stdint.h>

#include "core/model/cluster.h"

typedef struct {
    int gpus;
    int gpus_per_node;
    uint64_t seed;
    const GpuModel *model; /* from the catalog */
    int used_percent;      /* GPUs that hold workloads */
    int pending_percent;   /* new work, as a share of the cluster's capacity */
    bool media;            /* draw +me profiles too */
} Recipe;

/* The paper's: 8 A100-80GB to a node, 60% in use, 60% pending, with +me. */
Recipe generate_recipe(int gpus, uint64_t seed);
/* The caller frees the cluster. NULL, with ERROR_INPUT, for a recipe out of range. */
Cluster *generate_cluster(const Recipe *recipe, Error *error);

#endif
