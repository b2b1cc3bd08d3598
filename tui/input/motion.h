/* The ways to move through a list or a board. */
#ifndef TUI_INPUT_MOTION_H
#define TUI_INPUT_MOTION_H

#include <stdbool.h>

#include "core/base/alloc.h"

typedef enum {
    MOTION_NONE,
    MOTION_UP,
    MOTION_DOWN,
    MOTION_LEFT,
    MOTION_RIGHT,
    MOTION_PAGE_UP,
    MOTION_PAGE_DOWN,
    MOTION_HOME,
    MOTION_END,
} Motion;

static inline bool motion_forward(Motion motion)
{
    return motion == MOTION_DOWN || motion == MOTION_RIGHT || motion == MOTION_PAGE_DOWN ||
           motion == MOTION_END;
}

static inline int motion_distance(Motion motion, int count, int page)
{
    return motion >= MOTION_HOME ? count : motion >= MOTION_PAGE_UP ? page : 1;
}

/* The index that the motion leads to among `count` entries, `page` of which show at once. */
static inline int motion_apply(Motion motion, int index, int count, int page)
{
    const int distance = motion_distance(motion, count, page);
    return max_int(0, min_int(index + (motion_forward(motion) ? distance : -distance), count - 1));
}

#endif
