/* Seeded random clusters: by the paper's recipe, or like the fleets that people run. */
#ifndef CORE_GENERATE_GENERATE_H
#define CORE_GENERATE_GENERATE_H

#include "core/model/cluster.h"

typedef enum {
    RECIPE_PAPER,
    RECIPE_SERVICES, /* half full of services with limits, in zones and pools; some are pending */
    RECIPE_CROWDED,  /* the same, with half of them placed in spite of their limits */
    RECIPE_STATIC,   /* nodes under the GPU Operator, and pending work of large profiles */
    RECIPE_JOBS,     /* 75% full, a third of it jobs, with pending work and a drained node */
    RECIPE_HALF,     /* half full, after workloads have come and gone */
    RECIPE_PRICED,   /* the same, on nodes of three sizes and three prices */
    RECIPE_TIGHT,    /* nearly full, with five models, pins, LLMs and pending work */
    RECIPE_COMBINED, /* 75 to 95% full, with every kind of rule at once */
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

/* "services", by RecipeKind. */
extern const char *const generate_kind_names[RECIPE_KIND_COUNT];

/* The paper's: 8 A100-80GB to a node, 60% in use, 60% pending, with +me. */
Recipe generate_recipe(int gpus, uint64_t seed);
/* The same for any kind. Some have smaller nodes in a small cluster, to have enough of them. */
Recipe generate_recipe_of(RecipeKind kind, int gpus, uint64_t seed);
/* The caller frees the cluster. NULL, with ERROR_INPUT, for a recipe out of range. */
Cluster *generate_cluster(const Recipe *recipe, Error *error);

#endif
