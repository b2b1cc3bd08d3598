/* The best slot for one workload if nothing else moves. */
#ifndef CORE_EDIT_ADVICE_H
#define CORE_EDIT_ADVICE_H

#include "core/edit/drop.h"

typedef struct {
    Slot slot;                 /* pending if there is none */
    bool opens_gpu;            /* the GPU is empty without it */
    int wasted;                /* slices */
    int left_free;             /* memory slices of that GPU */
    const Profile *still_fits; /* the largest profile that fits afterwards, or NULL */
} Advice;

/* How good a legal slot is. */
Advice advice_at(const Board *board, int workload, Slot slot);
/* The best legal slot on one GPU, or on any. */
Advice advice_on_gpu(Lifted lifted, int gpu);
Advice advice_anywhere(Lifted lifted);
/* Negative if a is better: a GPU in use, then less waste, a tighter fit, a larger `still_fits`. */
int advice_compare(const Advice *a, const Advice *b);
/* Adds a clause: "shares a GPU, wastes nothing, leaves room for a 2g.20gb". */
void advice_explain(const Advice *advice, Text *out);

#endif
