/* Putting a workload at a slot by hand. The rest of its group comes along. */
#ifndef CORE_EDIT_DROP_H
#define CORE_EDIT_DROP_H

#include "core/model/board.h"

/* Borrows everything. The board is changed only for the time of a call. */
typedef struct {
    Board *board;
    int workload;
    /* Where the workloads run now. A group that is dropped there takes all its old slots. */
    const Slot *home;
} Lifted;

/* Whether the workload may go to a slot, which may be pending. If so, and `at` is not NULL, the
 * slots of its whole group are written to that placement. If not, and `why` is not NULL, a sentence
 * without its full stop is added to it. */
bool drop_check(Lifted lifted, Slot slot, Slot *at, Text *why);

#endif
