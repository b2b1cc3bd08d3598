/* What the recipes for random clusters share. */
#ifndef CORE_GENERATE_GENERATOR_H
#define CORE_GENERATE_GENERATOR_H

#include "core/base/rng.h"
#include "core/generate/generate.h"
#include "core/model/rules.h"

typedef struct {
    const Recipe *recipe;
    Cluster *cluster;
    Rng rng;
} Generator;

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
/* Mostly small profiles, and seldom a 1g of double memory. */
double generator_serving_weight(const Profile *profile);
/* When a job ends: in 5 minutes to 10 hours, the short times more often. */
double generator_draw_end(Generator *generator);
/* Puts a node in one of three zones and two pools. */
void generator_label_node(Generator *generator, int node);
/* Adds sN, with random limits that suit its replicas. The pointer is valid until the next. */
Service *generator_add_service(Generator *generator, int replicas, bool has_priority);
/* Gives a node a common layout under the GPU Operator; if `busy`, with workloads in some of it. */
void generator_make_static(Generator *generator, Node *node, bool busy);

/* Each fills an empty cluster, by one or more kinds of recipe. */
void generate_services(Generator *generator);
void generate_static(Generator *generator);
void generate_aged(Generator *generator);
void generate_combined(Generator *generator);
/* Makes some workloads of a filled cluster into groups. */
void generate_groups(Generator *generator);

#endif
