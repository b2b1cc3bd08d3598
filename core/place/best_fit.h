/* A board that finds a good free slot without looking at every GPU. */
#ifndef CORE_PLACE_BEST_FIT_H
#define CORE_PLACE_BEST_FIT_H

#include "core/model/board.h"

/* Each GPU is in a tier. A search takes a slot in the lowest tier that has one. */
enum { FIT_TIERS = 4, FIT_CLOSED = FIT_TIERS };

/* The tiers under `tiers_by_use`. */
enum { TIER_GPU_IN_USE, TIER_NODE_IN_USE, TIER_EMPTY_NODE, TIER_FOR_SALE };

/* Where the index lists a GPU. */
typedef struct {
    int tier;
    int free;
    uint32_t profiles;
} FitListing;

typedef struct {
    int tier;
    SliceMask reserved; /* slices that no search offers */
    int rank;
    FitListing listed;
    bool changed; /* since it was listed */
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
    int *node_loads;   /* by node: its instances */
    bool tiers_by_use; /* in place of the assigned ones. Set it before the first search. */
    long long tried;   /* GPUs that searches have looked at: a measure of effort */

    int *by_rank;
    int *changed;
    int changed_count;
    FitList *lists;
    SliceMask *free_counts; /* by model, profile and tier: the lists that are not empty */
    struct FitRoom *room[REGISTRY_MAX_MODELS]; /* by covered slices */
} BestFit;

/* Every GPU begins in tier 0. Among equal GPUs, that tier offers those of the earlier nodes
 * in `node_order` first, and the others those of the later. NULL is the cluster's order. Release
 * it with best_fit_free. */
BestFit best_fit_new(const Cluster *cluster, const int *node_order);
void best_fit_free(BestFit *fit);

void best_fit_assign(BestFit *fit, int gpu, int tier);
void best_fit_reserve(BestFit *fit, int gpu, SliceMask reserved);
/* With NULL, the GPU takes any instance: see BoardGpu.any_layout. */
void best_fit_set_layout(BestFit *fit, int gpu, const GpuLayout *layout);
void best_fit_add(BestFit *fit, int workload, Slot slot);
void best_fit_remove(BestFit *fit, int workload, Slot slot);

int best_fit_tier(const BestFit *fit, int gpu);
/* How much less a live GPU could hold, with `more` slices taken as well. */
int best_fit_room_lost(BestFit *fit, int gpu, SliceMask taken, SliceMask more);
/* False if no GPU up to that tier has free slices for the workload. */
bool best_fit_may_have_room(BestFit *fit, int workload, int last_tier);

typedef struct {
    bool (*look)(void *context, int gpu); /* false ends the visit. It must not search. */
    void *context;
    int first_rank; /* where each list of equal GPUs is entered */
} FitVisit;

/* Looks at the GPUs of a tier that may have a free slot for the workload, the fullest first. */
void best_fit_visit(BestFit *fit, int workload, int tier, FitVisit visit);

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
