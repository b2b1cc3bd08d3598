/* Seeded random clusters: by the paper's recipe, or like the fleets that people run. */
#ifndef CORE_MODEL_GENERATE_H
#define CORE_MODEL_GENERATE_H

#include "core/model/cluster.h"
#include "core/model/recipe.h"

/* "services", by RecipeKind. */
extern const char *const generate_kind_names[RECIPE_KIND_COUNT];

/* The paper's: 8 A100-80GB to a node, 60% in use, 60% pending, with +me. */
Recipe generate_recipe(int gpus, uint64_t seed);
/* The same for any kind. Some have smaller nodes in a small cluster, to have enough of them. */
Recipe generate_recipe_of(RecipeKind kind, int gpus, uint64_t seed);
/* The caller frees the cluster. NULL, with ERROR_INPUT, for a recipe out of range. */
Cluster *generate_cluster(const Recipe *recipe, Error *error);

#endif
