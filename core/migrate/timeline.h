/* The one orderer. Steps are added in an order in which they are legal one after another, and each
 * gets the earliest wave in which that is still so: after the steps that free its slices, its node
 * and room under its caps, and within max_parallel and its service's budgets. */
#ifndef CORE_MIGRATE_TIMELINE_H
#define CORE_MIGRATE_TIMELINE_H

#include "core/problem/schedule.h"

/* What an instance keeps others from. */
typedef struct {
    SliceMask slices;
    uint8_t media; /* a MediaUse */
} Footprint;

typedef struct {
    Footprint from;
    Footprint to;
    bool dropped; /* it keeps its index, and counts for nothing */
    /* The step before it that left the same GPU, that came to the same GPU, and that was of the
     * same workload or node. */
    int left_before;
    int came_before;
    int own_before;
    int first_change; /* of its changes to sums */
} StepLinks;

/* Release it with timeline_free. */
typedef struct {
    const Cluster *cluster;
    const Board *board;
    int max_parallel;
    Schedule schedule; /* in the order of adding */
    StepLinks *links;  /* by step */
    int *last_left;    /* by GPU */
    int *last_came;
    int *last_of; /* by workload, and then by node */
    struct SumChange *changes;
    Counters last_change; /* by a charge's key: 1 + its index */
    Counters by_wave;     /* what steps free and borrow of each sum */
    Counters budgets;     /* a service's moves in a wave, and its stopped replicas */
    int *widths;          /* by wave: its steps */
    int waves;            /* the last that has a step */
    int first_open;       /* the waves before it are full */

    int link_capacity;
    int change_count;
    int change_capacity;
    int width_capacity;
} Timeline;

/* Borrows both. The caller keeps the board as the steps so far leave it. With NULL, only slices and
 * nodes are minded. */
Timeline timeline_new(const Cluster *cluster, const Board *board, int max_parallel);
void timeline_free(Timeline *timeline);

/* Adds steps that share a wave, `wave` or later: one for each member of a group, or for some nodes.
 * Call it before they change the board. Returns their wave, and fills in their `waits_for`. */
int timeline_add(Timeline *timeline, const Step *steps, int count, int wave);
/* Forgets the newest step. */
void timeline_pop(Timeline *timeline);
/* Drops a step, or brings it back. What depends on it must be dropped too. */
void timeline_set_dropped(Timeline *timeline, int step, bool dropped);
/* Moves a group's steps to a later wave, if it has room. Nothing may need them by then. */
bool timeline_postpone(Timeline *timeline, int first, int count, int wave);

/* Calls `visit` for each step that needs this one to have ended. */
void timeline_each_dependent(const Timeline *timeline, int step, void (*visit)(void *, int),
                             void *context);
/* The first wave in which these slices, which are free now, have been left. */
int timeline_free_from(const Timeline *timeline, int gpu, Footprint footprint);
/* Whether max_unavailable lets one more replica of this workload's service stop. */
bool timeline_may_stop(const Timeline *timeline, int workload);
/* The steps that are not dropped, sorted by wave and without empty waves, with `waits_for` and
 * `staging` filled in. The caller frees them. */
Schedule timeline_schedule(const Timeline *timeline);

/* The workload's last step, or NO_STEP. */
static inline int timeline_last_of(const Timeline *timeline, int workload)
{
    return timeline->last_of[workload];
}

static inline int timeline_last_of_node(const Timeline *timeline, int node)
{
    return timeline->last_of[timeline->cluster->workload_count + node];
}

static inline Footprint footprint_of(const Cluster *cluster, int workload, Slot slot)
{
    const Profile *profile = cluster_profile_at(cluster, workload, slot);
    return (Footprint){model_mask(cluster_model(cluster, slot.gpu), profile, slot.start),
                       (uint8_t)profile->media};
}

/* For two on one GPU. */
static inline bool footprints_clash(Footprint a, Footprint b)
{
    return a.slices & b.slices ||
           ((a.media | b.media) != MEDIA_PLAIN && !rules_media_compatible(a.media, b.media));
}

#endif
