/* The parts of a cluster that users name: a GPU, a node, a zone or a pool. */
#ifndef CORE_MODEL_AREA_H
#define CORE_MODEL_AREA_H

#include "core/model/cluster.h"

typedef enum { AREA_GPU, AREA_NODE, AREA_ZONE, AREA_POOL } AreaKind;

typedef struct {
    AreaKind kind;
    int index; /* of the GPU or the node; or the label of the zone or the pool */
} Area;

/* What "node-a/3", "node-a" or the name of a zone or a pool stands for, in that order of trying.
 * It searches every node. Fails with ERROR_INPUT and a suggestion. */
bool area_find(const Cluster *cluster, const char *name, Area *area, Error *error);
/* Its GPUs in order: start from NO_GPU, which also comes after the last. */
int area_next_gpu(const Cluster *cluster, Area area, int gpu);
/* Adds its name, unescaped. */
void area_add_name(const Cluster *cluster, Area area, Text *out);

/* Whether a list from registry_add_list names this GPU, its node, its zone or its pool. NO_LIST
 * names them all. */
bool area_list_has(const Cluster *cluster, int list, int gpu);

/* The edits behind --drain, --cordon, --undrain and --fail. Undraining also lifts a cordon. */
void area_drain(Cluster *cluster, Area area);
void area_cordon(Cluster *cluster, Area area);
void area_undrain(Cluster *cluster, Area area);
/* Cordons it, and makes its workloads pending and unpinned, each with the rest of its group. Those
 * that were to be retired are gone. */
void area_fail(Cluster *cluster, Area area);

#endif
