/* What a random cluster is to be like. */
#ifndef CORE_MODEL_RECIPE_H
#define CORE_MODEL_RECIPE_H

#include <stdint.h>

#include "core/model/gpu_model.h"

typedef enum {
    RECIPE_PAPER,
    RECIPE_SERVICES, /* half full of services with limits, in zones and pools; some are pending */
    RECIPE_CROWDED,  /* the same, with half of them placed in spite of their limits */
    RECIPE_STATIC,   /* nodes under the GPU Operator, and pending work of large profiles */
    RECIPE_JOBS,     /* 75% full, a third of it jobs, with pending work and a drained node */
    RECIPE_HALF,     /* half full, after workloads have come and gone */
    RECIPE_PRICED,   /* the same, on nodes of three sizes and three prices */
    RECIPE_TIGHT,    /* nearly full, with five models, pins, LLMs and pending work */
    RECIPE_KIND_COUNT,
} RecipeKind;

typedef struct {
    RecipeKind kind;
    int gpus;
    int gpus_per_node; /* for RECIPE_PRICED, the most */
    uint64_t seed;
    const GpuModel *model; /* from the catalog; RECIPE_TIGHT has its own */
    bool groups;           /* some workloads become groups of two or three instances */

    /* For RECIPE_PAPER alone. */
    int used_percent;    /* GPUs that hold workloads */
    int pending_percent; /* new work, as a share of the cluster's capacity */
    bool media;          /* draw +me profiles too */
} Recipe;

#endif
