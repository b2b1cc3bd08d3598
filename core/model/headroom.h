/* What still fits on a board. */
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

#endif
