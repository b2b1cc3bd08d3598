/* A board that finds a good free slot without looking at every GPU. */
#ifndef CORE_PLACE_BEST_FIT_H
#define CORE_PLACE_BEST_FIT_H

#include "core/model/board.h"

/* Each GPU is in a tier. A search takes a slot in the lowest tier that has one. */
enum { FIT_TIERS = 4, FIT_CLOSED = FIT_TIERS };

typedef struct {
    int tier;
    SliceMask reserved; /* slices that no search offers */
    int rank;
    /* Where the index lists it. */
    int listed_tier;
    int listed_free;
    uint32_t listed_profiles;
} FitGpu;

/* The GPUs of one tier and model that have so many free slices and room for a profile. */
typedef struct {
    uint64_t *ranks; /* a bit for each */
    int count;
} FitList;

/* Borrows the cluster. Change the board only through the functions here. */
typedef struct {
    Board board;
    FitGpu *gpus;
    int *by_rank;
    FitList *lists;
    int *room[REGISTRY_MAX_MODELS]; /* remembers room_left, by covered slices */
    long long tried;                /* GPUs that searches have looked at: a measure of effort */
} BestFit;

/* Every GPU begins in tier 0. Among equal GPUs, that tier offers those of the earlier nodes
 * in `node_order` first, and the others those of the later. NULL is the cluster's order. Release
 * it with best_fit_free. */
BestFit best_fit_new(const Cluster *cluster, const int *node_order);
void best_fit_free(BestFit *fit);

void best_fit_assign(BestFit *fit, int gpu, int tier);
void best_fit_reserve(BestFit *fit, int gpu, SliceMask reserved);
void best_fit_add(BestFit *fit, int workload, Slot slot);
void best_fit_remove(BestFit *fit, int workload, Slot slot);

typedef struct {
    int last_tier;
    int choices; /* it compares the first so many GPUs that would do, the fullest first */
    bool apart;  /* prefer a node and a GPU without a replica of the same service */
} FitSearch;

/* Finds a slot that board_admit allows for each member, leaving most room for others. A group may
 * also take other GPUs of the node that was found. False if there is none. */
bool best_fit_find(BestFit *fit, Members members, FitSearch search, Slot *slots);

/* The slices that a workload covers at a slot. */
static inline SliceMask slices_at(const Cluster *cluster, int workload, Slot slot)
{
    return model_mask(cluster_model(cluster, slot.gpu), cluster_profile_at(cluster, workload, slot),
                      slot.start);
}

#endif
