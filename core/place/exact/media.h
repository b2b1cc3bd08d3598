/* How a GPU's media engines are shared out among its blocks.
 *
 * A token is a use that a GPU allows only once, such as +me. A grant is the set of uses that the
 * instances in a block may have; splitting the block hands its token to one half. */
#ifndef CORE_PLACE_EXACT_MEDIA_H
#define CORE_PLACE_EXACT_MEDIA_H

#include "core/model/gpu_model.h"

/* Bit n stands for MediaUse n. */
typedef unsigned MediaSet;

enum { MAX_GRANTS = 2 };

/* It has no padding, since its bytes are part of a key. */
typedef struct {
    MediaSet media;
    MediaSet waiting; /* those uses that conflict with a workload that the GPU holds now */
    MediaSet evicted; /* the uses of the workloads that have to leave for them */
    int free_from;    /* the wave from which the waiting uses may be created */
} Grant;

/* The uses that may share a GPU with all of these. */
MediaSet media_compatible_with(MediaSet present);
/* The uses that conflict with one of these. */
MediaSet media_conflicts_with(MediaSet present);
MediaSet media_tokens(void);

/* Lists the largest sets of the possible uses that can share one GPU, and returns their number. */
int media_choices(MediaSet possible, MediaSet choices[MAX_GRANTS]);

#endif
