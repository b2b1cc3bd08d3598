/* Where one workload is best put, with nothing else moved. The board must not hold it. */
#ifndef TUI_APP_ADVICE_H
#define TUI_APP_ADVICE_H

#include "core/model/board.h"

typedef struct {
    Slot slot;                 /* pending if there is none */
    bool opens_gpu;            /* the GPU is empty without it */
    int wasted;                /* slices */
    int left_free;             /* memory slices of that GPU */
    const Profile *still_fits; /* the largest that does afterwards, or NULL */
} Advice;

/* How good a legal slot is. */
Advice advice_at(const Board *board, int workload, Slot slot);
Advice advice_on_gpu(const Board *board, int workload, int gpu);
Advice advice_anywhere(const Board *board, int workload);
/* Negative if a is better: a GPU in use, then less waste, a tighter fit, more room left whole. */
int advice_compare(const Advice *a, const Advice *b);
/* Adds a clause: "shares a GPU, wastes nothing, leaves room for a 2g.20gb". */
void advice_explain(const Advice *advice, Text *out);

#endif
