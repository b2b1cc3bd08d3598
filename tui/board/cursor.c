#include "tui/board/cursor.h"

int cursor_workload(const BoardState *board)
{
    const Cursor *cursor = &board->cursor;
    if (board_dragging(board))
        return board->drag.workload;
    if (cursor->in_tray)
        return board->shown.pending[cursor->chip];
    if (cursor->gpu == NO_GPU || board->overview)
        return NO_WORKLOAD;
    return board_owner(&board->shown.board, cursor->gpu, cursor->slice);
}

int cursor_service(const BoardState *board)
{
    const int workload = cursor_workload(board);
    return workload == NO_WORKLOAD ? NO_SERVICE : board->shown.cluster->workloads[workload].service;
}

int cursor_gpu(const BoardState *board)
{
    return board->cursor.in_tray ? NO_GPU : board->cursor.gpu;
}

/* The last slice that the cursor can be on. A dragged workload must fit within the GPU. */
static int last_slice(const BoardState *board, int gpu)
{
    const Cluster *cluster = board->shown.cluster;
    const Profile *held =
        board_dragging(board) ? cluster_profile(cluster, board->drag.workload, gpu) : NULL;
    return max_int(0, cluster_model(cluster, gpu)->memory - (held ? held->memory : 1));
}

void cursor_settle(BoardState *board)
{
    Cursor *cursor = &board->cursor;
    const GpuList *list = &board->list;
    const int gpu_count = board->shown.cluster->gpu_count;
    int gpu = clamp_int(cursor->gpu, 0, gpu_count - 1);
    while (gpu < gpu_count && list->position[gpu] < 0)
        gpu++;
    cursor->gpu = gpu < gpu_count ? gpu : list->count ? list->gpus[0] : NO_GPU;
    if (cursor->gpu != NO_GPU)
        cursor->slice = clamp_int(cursor->slice, 0, last_slice(board, cursor->gpu));
    cursor->chip = clamp_int(cursor->chip, 0, board->shown.pending_count - 1);
    const bool tray_open = board->shown.pending_count || board_dragging(board);
    cursor->in_tray = tray_open && (cursor->in_tray || cursor->gpu == NO_GPU);
    board->follow = true;
}

/* The next slice in that direction that is outside the selected workload. It may be out of range.
 */
static int slice_beside(const BoardState *board, int direction)
{
    const Cursor *cursor = &board->cursor;
    const int selected = board_dragging(board) ? NO_WORKLOAD : cursor_workload(board);
    int slice = cursor->slice + direction;
    while (selected != NO_WORKLOAD && slice >= 0 && slice < MODEL_MAX_SLICES &&
           board_owner(&board->shown.board, cursor->gpu, slice) == selected)
        slice += direction;
    return slice;
}

static void move_sideways(BoardState *board, int direction)
{
    Cursor *cursor = &board->cursor;
    const int slice = slice_beside(board, direction);
    if (!board->overview && slice >= 0 && slice <= last_slice(board, cursor->gpu)) {
        cursor->slice = slice;
        return;
    }
    const int index = board->list.position[cursor->gpu];
    const int next = index + direction;
    if (next < 0 || next >= board->list.count)
        return;
    if (board->overview || board->grid.boxes[next].y == board->grid.boxes[index].y) {
        cursor->gpu = board->list.gpus[next];
        cursor->slice = direction > 0 ? 0 : MODEL_MAX_SLICES;
    }
}

static void move_on_grid(BoardState *board, Motion motion)
{
    Cursor *cursor = &board->cursor;
    const int direction = motion_forward(motion) ? 1 : -1;
    const int index = board->list.position[cursor->gpu];
    if (motion == MOTION_LEFT || motion == MOTION_RIGHT) {
        move_sideways(board, direction);
    } else if (motion >= MOTION_HOME) {
        cursor->gpu = board->list.gpus[motion_apply(motion, index, board->list.count, 0)];
    } else {
        const int lines = motion >= MOTION_PAGE_UP ? max_int(1, board->grid.area.height - 3) : 1;
        const int next = grid_neighbour(&board->grid, index, direction * lines);
        cursor->gpu = board->list.gpus[next];
        cursor->in_tray = next == index && motion == MOTION_DOWN;
    }
}

void cursor_move(BoardState *board, Motion motion)
{
    enum { CHIPS_TO_A_PAGE = 10 };
    Cursor *cursor = &board->cursor;
    if (cursor->in_tray && motion == MOTION_UP)
        cursor->in_tray = false;
    else if (cursor->in_tray)
        cursor->chip =
            motion_apply(motion, cursor->chip, board->shown.pending_count, CHIPS_TO_A_PAGE);
    else if (cursor->gpu != NO_GPU)
        move_on_grid(board, motion);
    board->drag.off_target = false;
    cursor_settle(board);
}

void cursor_switch(BoardState *board)
{
    if (!board->shown.pending_count && !board_dragging(board))
        message_set(board->message, STYLE_PLAIN, "Nothing is pending.");
    board->cursor.in_tray = !board->cursor.in_tray;
    board->drag.off_target = false;
    cursor_settle(board);
}

void cursor_to_slot(BoardState *board, Slot slot)
{
    if (board->list.position[slot.gpu] < 0) {
        board->list.filter = (Filter){0};
        gpu_list_update(&board->list, &board->shown);
    }
    board->cursor.in_tray = false;
    board->cursor.gpu = slot.gpu;
    board->cursor.slice = model_slice(cluster_model(board->shown.cluster, slot.gpu), slot.start);
    board->drag.off_target = false;
    cursor_settle(board);
}

void cursor_to_workload(BoardState *board, int workload)
{
    if (slot_gone(board->shown.at[workload]))
        return;
    if (!slot_pending(board->shown.at[workload])) {
        cursor_to_slot(board, board->shown.at[workload]);
        return;
    }
    board->cursor.in_tray = true;
    for (board->cursor.chip = 0; board->shown.pending[board->cursor.chip] != workload;)
        board->cursor.chip++;
}

typedef bool GpuTest(const BoardState *board, int index);

/* Moves to the next listed GPU that passes the test, and wraps at the ends. */
static bool seek(BoardState *board, int from, int direction, GpuTest *passes)
{
    const int count = board->list.count;
    for (int i = 1; i <= count; i++) {
        const int index = (from + direction * i + count) % count;
        if (passes(board, index)) {
            board->cursor.gpu = board->list.gpus[index];
            board->cursor.in_tray = false;
            cursor_settle(board);
            return true;
        }
    }
    return false;
}

static int cursor_index(const BoardState *board)
{
    return board->cursor.gpu == NO_GPU ? 0 : board->list.position[board->cursor.gpu];
}

static bool begins_node(const BoardState *board, int index)
{
    const Gpu *gpus = board->shown.cluster->gpus;
    return index == 0 ||
           gpus[board->list.gpus[index]].node != gpus[board->list.gpus[index - 1]].node;
}

static bool is_changed(const BoardState *board, int index)
{
    return board->shown.gpu_changed[board->list.gpus[index]];
}

/* Also scrolls to the node's last GPU, so that as much as possible of the node shows. */
void cursor_next_node(BoardState *board, int direction)
{
    if (!seek(board, cursor_index(board), direction, begins_node))
        return;
    int last = cursor_index(board);
    while (last + 1 < board->list.count && !begins_node(board, last + 1))
        last++;
    const Grid *grid = &board->grid;
    board->scroll =
        max_int(board->scroll, grid->boxes[last].y + grid->box_height - grid->area.height);
}

/* Selects the first workload that has moved to this GPU, so that the status line says from where.
 */
static void select_arrival(BoardState *board)
{
    for (int slice = last_slice(board, board->cursor.gpu); slice >= 0; slice--) {
        const int owner = board_owner(&board->shown.board, board->cursor.gpu, slice);
        if (owner != NO_WORKLOAD && info_changed(&board->shown, owner))
            board->cursor.slice = slice;
    }
}

void cursor_next_change(BoardState *board, int direction)
{
    if (seek(board, cursor_index(board), direction, is_changed))
        select_arrival(board);
    else
        message_set(board->message, STYLE_PLAIN, "No GPU in view has changed.");
}

void cursor_to_first_change(BoardState *board)
{
    if (seek(board, -1, 1, is_changed))
        select_arrival(board);
}
