/* What the recipes for random clusters share. */
#ifndef CORE_MODEL_GENERATOR_H
#define CORE_MODEL_GENERATOR_H

#include "core/base/rng.h"
#include "core/model/cluster.h"
#include "core/model/recipe.h"
#include "core/model/rules.h"

typedef struct {
    const Recipe *recipe;
    Cluster *cluster;
    Rng rng;
} Generator;

/* Uniform from 0 up to 1. */
double generator_fraction(Generator *generator);
bool generator_chance(Generator *generator, int percent);
/* A profile without a suffix, drawn in proportion to its weight. The largest if all weigh 0. */
const Profile *generator_draw_profile(Generator *generator, const GpuModel *model,
                                      double (*weight)(const Profile *profile));
/* Any legal start, or -1. */
int generator_draw_start(Generator *generator, const GpuModel *model, const Occupancy *occupancy,
                         const Profile *profile);

/* Adds node-N, with no more GPUs than the recipe still lacks. */
Node *generator_add_node(Generator *generator, const GpuModel *model, int gpus);
/* Adds all the recipe's GPUs, on equal nodes. */
void generator_add_nodes(Generator *generator);
int generator_need(Generator *generator, const Profile *profile);
/* Adds wN. The pointer is valid until another workload is added. */
Workload *generator_add_workload(Generator *generator, int need, Slot at);

#endif
