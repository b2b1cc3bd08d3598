/* The state of the board view: the placement that it shows, the selection and any drag. */
#ifndef TUI_BOARD_BOARD_STATE_H
#define TUI_BOARD_BOARD_STATE_H

#include "core/learn/attempt.h"
#include "tui/board/checkup.h"
#include "tui/board/gpu_list.h"
#include "tui/board/grid.h"
#include "tui/widget/message.h"

typedef struct {
    int gpu;   /* one that is listed, or NO_GPU if none is */
    int slice; /* during a drag, where the workload would start */
    bool in_tray;
    int chip; /* an index into the shown placement's `pending` */
} Cursor;

/* DRAG_PRESSED: the button is down on a workload, but the mouse has not moved yet. */
typedef enum { DRAG_NONE, DRAG_PRESSED, DRAG_BY_KEYS, DRAG_BY_MOUSE } DragState;

typedef struct {
    DragState state;
    int workload;
    Board *board;      /* the shown one, on which a group tries its slots */
    int grabbed_slice; /* the slice of the workload that is under the pointer */
    Point pointer;     /* where the mouse last was */
    bool off_target;   /* the pointer is over neither a GPU nor the tray */
    double scroll_at;  /* when the board next scrolls under it, or 0 */
} Drag;

/* The board at a later time, when some jobs have ended. */
typedef struct {
    Slot *at; /* owned; NULL while the board shows the present */
    double seconds;
} Later;

/* Start from {0} with `message` and `limits` set, and release it with display_free. */
typedef struct {
    Message *message;       /* borrowed */
    const Limits *limits;   /* borrowed: those of runs */
    const Attempt *attempt; /* borrowed; NULL outside lessons */

    PlacementInfo shown;    /* the lesson, the proposal's result or the document */
    PlacementInfo before;   /* the document, beside a proposal */
    Metrics origin_metrics; /* of the placement that the steps start from */
    Cost cost;              /* of going from there to `shown` */

    Later later;
    Checkup checkup; /* of the cluster as found; {0} while the document has any change */

    GpuList list;
    bool filtered_for_proposal; /* the proposal set the filter, not the user */
    Grid grid;                  /* as last drawn */
    bool overview;              /* also while the list is folded */
    bool by_service;            /* the colours; otherwise by profile */
    int scroll;
    bool follow; /* scroll to the cursor when next drawn */
    int tray_scroll;
    Cursor cursor;
    Drag drag;
    Text search;
} BoardState;

static inline bool board_dragging(const BoardState *board)
{
    return board->drag.state >= DRAG_BY_KEYS;
}

static inline bool board_proposing(const BoardState *board)
{
    return board->before.cluster;
}

static inline bool board_lesson_solved(const BoardState *board)
{
    return board->attempt && attempt_solved(board->attempt);
}

#endif
