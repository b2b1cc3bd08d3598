/* Why a board has no slot for a workload. */
#ifndef CORE_MODEL_MISFIT_H
#define CORE_MODEL_MISFIT_H

#include "core/model/board.h"

/* Ordered from the furthest from fitting to the nearest. */
typedef enum {
    MISFIT_NO_PROFILE, /* no GPU here has its profile */
    MISFIT_ONLY_ON,    /* those that have it are outside its only_on */
    MISFIT_CLOSED,     /* the rest are cordoned, drained or used whole */
    MISFIT_NO_ROOM,    /* no GPU has enough free slices */
    MISFIT_NO_IDLE,    /* a static node has the room, but not as an instance of its profile */
    MISFIT_NO_START,   /* a GPU has the room, but not at a legal start */
    MISFIT_MEDIA,      /* a start is free, but the +me rules forbid it */
    MISFIT_GROUP,      /* it would fit, but not with the rest of its group */
    MISFIT_PER_GPU,    /* a slot is free, but its service has reached a limit: one for each Level */
    MISFIT_PER_NODE,
    MISFIT_PER_ZONE,
    MISFIT_RESOURCE, /* likewise, in the order of Cap */
    MISFIT_QUOTA,
    MISFIT_NONE,       /* it fits */
    MISFIT_UNMODELLED, /* it would, but for a cause that the scheduler names and migplan lacks */
    MISFIT_PINNED,     /* the workload's own pin holds it */
    MISFIT_JOB,        /* it is a job that is running, and may not be restarted */
} MisfitKind;

typedef struct {
    MisfitKind kind;
    int gpu; /* the first GPU that shows it, or NO_GPU */
    /* For a resource or a quota: the sum that refuses it there, and what that has left. Of the
     * nodes that lack one resource, `gpu` is on the one that has most. */
    SumKey sum;
    Quantity room;
} Misfit;

/* Why the board has no slot for another instance of this workload. Scans every GPU. */
Misfit misfit_find(const Board *board, int workload);
/* The same for one node, leaving the workload's pin and its being a job aside. `scratch` is a
 * zeroed board or the one of an earlier call, and the caller frees it. */
Misfit misfit_on_node(const Board *board, int workload, int node, Board *scratch);
/* The same for all workloads at once, scanning once for all that are alike. It is filled in for
 * those that `at` leaves pending or on a drained GPU, and MISFIT_NONE for the rest. The caller
 * frees it. */
Misfit *misfit_find_all(const Board *board, const Slot *at);
/* A stable word for scripts: "no_room". */
const char *misfit_name(MisfitKind kind);
/* Adds a clause with unescaped names: "no room: no open GPU has 4 slices free". */
void misfit_explain(const Cluster *cluster, int workload, Misfit misfit, Text *out);

/* Adds "Of 12 nodes, 7 have no free 3g.40gb; 2 have one but lack memory (needs 96Gi, most free
 * 40Gi); 3 are tainted.", then why closed nodes are closed and what the scheduler says, each on a
 * line of its own. Scans every GPU. */
void misfit_explain_by_node(const Board *board, int workload, Text *out);

#endif
