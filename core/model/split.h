/* How a GPU instance is split into compute instances, as in three of 1c.3g.20gb. */
#ifndef CORE_MODEL_SPLIT_H
#define CORE_MODEL_SPLIT_H

#include "core/model/gpu_model.h"

enum { SPLIT_MAX_SLICES = 7 };

/* {0} is the usual case: one compute instance that fills the GPU instance. */
typedef struct {
    uint32_t counts : 28; /* four bits for each size of compute instance */
    uint32_t compute : 4; /* the slices of the GPU instance */
} ComputeSplit;

/* The compute instances of so many slices. */
static inline int split_count(ComputeSplit split, int size)
{
    return (int)(split.counts >> 4 * (size - 1) & 15U);
}

/* Adds a compute instance to a GPU instance of `compute` slices. False if there is no room. */
static inline bool split_add(ComputeSplit *split, int compute, int size)
{
    if (size == compute && !split->counts)
        return true;
    int used = size;
    for (int each = 1; each <= SPLIT_MAX_SLICES; each++)
        used += each * split_count(*split, each);
    if (size < 1 || used > compute || compute > SPLIT_MAX_SLICES)
        return false;
    split->counts = (split->counts + (1U << 4 * (size - 1))) & 0xFFFFFFFU;
    split->compute = (uint32_t)compute & 15U;
    return true;
}

#endif
