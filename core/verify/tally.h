/* The instances of a dump, counted against those of a plan.
 *
 * A moved pod has a new name, so instances are not told apart by name. Two count as the same if
 * they have the same owner, node and profile, and also GPU and start where both sides know those.
 */
#ifndef CORE_VERIFY_TALLY_H
#define CORE_VERIFY_TALLY_H

#include "core/verify/planned.h"

enum { NO_COUNTER = -1 };

typedef struct {
    const char *owner; /* a service or a workload; "" where the dump has no names */
    const char *node;  /* NULL for the owner's total */
    const char *profile;
    int gpu; /* as the plan numbers it; NO_GPU where only the node counts */
    int start;
    int total;   /* the counter of its owner's total, or NO_COUNTER */
    int surplus; /* found, less expected */
    /* How far a wave that is under way may have raised or lowered it. */
    int may_rise;
    int may_fall;
    int found; /* one of the dump's workloads that it counts, or NO_WORKLOAD */
    /* A step acts on its owner or, where it has none, on its node. The rest may come and go. */
    bool in_plan;
} Counter;

/* Borrows both. Release it with tally_free. */
typedef struct {
    const Planned *planned;
    const Cluster *dump;
    int *in_dump;        /* by the plan's node: the dump's, or NO_NODE */
    int *in_plan;        /* the other way */
    bool *nameless;      /* by the plan's node: the dump names its workloads only by their places */
    bool *touched;       /* by the plan's node: it is drained, or has a part in a step */
    int *namesakes;      /* by the plan's workload: the dump's of that name, or NO_WORKLOAD */
    const char **owners; /* by the plan's workload */
    /* The plan's workloads: by name, and by name without a pod's random ending. Each is there
     * without its namespace too, after a '/'. */
    KeyMap by_name;
    KeyMap by_stem;
    KeyMap moved; /* the owners that steps act on */
    Counter *counters;
    int count;
    int capacity;
    int distance; /* the sum of the surpluses that are in_plan, without their signs */
    KeyMap index;
    Text key;
} Tally;

/* It has no counters yet. */
Tally tally_new(const Planned *planned, const Cluster *dump);
void tally_free(Tally *tally);

/* These two return the counter, added if new; NO_COUNTER for a slot that is nowhere. */
int tally_planned(Tally *tally, int workload, PlannedSlot slot);
int tally_found(Tally *tally, int workload);
/* The plan's workload that one in the dump is, or may have replaced; or NO_WORKLOAD. */
int tally_kin(Tally *tally, int workload);

/* Whether both sides know the GPUs and starts of instances of this profile on the plan's node. */
bool tally_knows_slots(const Tally *tally, int node, const char *profile);
/* The number that the plan has for a GPU of the dump: two dumps may number them differently. */
int tally_gpu_number(const Tally *tally, int gpu);

/* Changes its surplus and that of its total. It takes NO_COUNTER too. */
void tally_add(Tally *tally, int counter, int change);
/* How far its surplus is beyond what a wave under way explains. */
int tally_excess(const Counter *counter);

#endif
