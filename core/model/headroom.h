/* What still fits on a board, and why a workload does not. */
#ifndef CORE_MODEL_HEADROOM_H
#define CORE_MODEL_HEADROOM_H

#include "core/model/board.h"

typedef struct {
    const char *profile; /* borrowed from the model */
    int count;           /* more that fit on open GPUs, or are idle on static ones */
    int left;            /* likewise, once the workloads that need a slot have been given one */
    int lacking;         /* those of this profile for which there is none then */
} Headroom;

/* One entry for each profile name on the cluster's models, in an order that depends on the cluster
 * alone, with only `count` filled in. Returns their number; the caller frees *entries. */
int headroom_count(const Board *board, Headroom **entries);
/* The same with `left` and `lacking` too. The workloads that need a slot are those pending or on a
 * drained GPU. They are put in the first that is free, the largest first. */
int headroom_measure(const Board *board, Headroom **entries);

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
    MISFIT_NONE,   /* it fits */
    MISFIT_PINNED, /* the workload's own pin holds it */
    MISFIT_JOB,    /* it is a job that is running, and may not be restarted */
} MisfitKind;

typedef struct {
    MisfitKind kind;
    int gpu; /* the first GPU that shows it, or NO_GPU */
} Misfit;

/* Why the board has no slot for another instance of this workload. Scans every GPU. */
Misfit headroom_misfit(const Board *board, int workload);
/* The same for all workloads at once, scanning once for all that are alike. It is filled in for
 * those that `at` leaves pending or on a drained GPU, and MISFIT_NONE for the rest. The caller
 * frees it. */
Misfit *headroom_misfits(const Board *board, const Slot *at);
/* A stable word for scripts: "no_room". */
const char *headroom_misfit_name(MisfitKind kind);
/* Adds a clause with unescaped names: "no room: no open GPU has 4 slices free". */
void headroom_explain(const Cluster *cluster, int workload, Misfit misfit, Text *out);

#endif
