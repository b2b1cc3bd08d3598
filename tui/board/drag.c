#include "tui/board/drag.h"

#include "core/edit/advice.h"
#include "core/model/short_names.h"
#include "tui/board/cursor.h"
#include "tui/board/describe.h"

static bool leaves_board(const BoardState *board)
{
    const Members members = cluster_members(board->shown.cluster, board->drag.workload);
    return !board->attempt && !slot_pending(board->shown.at[board->drag.workload]) &&
           members.end - members.first == 1;
}

/* Otherwise it adds a sentence to `why`. A job or a replica that does not run yet may go anywhere.
 */
static bool may_lift(const BoardState *board, int workload, Text *why)
{
    const Cluster *cluster = board->shown.cluster;
    const bool runs = !slot_pending(board->shown.other[workload]);
    if (board->attempt && board->attempt->lesson->proposal_count)
        return attempt_allows(board->attempt, workload, SLOT_PENDING, why);
    const Refusal refusal = board_may_move(cluster, workload);
    if (refusal.kind != REFUSAL_NONE && (refusal.kind != REFUSAL_JOB || runs)) {
        board_explain(&board->shown.board, workload, board->shown.at[workload], refusal, why);
        text_add_char(why, '.');
        if (refusal.kind == REFUSAL_PINNED && !board->attempt)
            text_add(why, " p unpins it.");
        if (refusal.kind == REFUSAL_JOB && cluster->workloads[workload].has_end && !board->attempt)
            text_add(why, " J shows the board when it has ended.");
        return false;
    }
    const Service *service = cluster_service(cluster, workload);
    if (!runs || !service || service->max_surge != 0 ||
        (board->limits->allow_downtime && service->max_unavailable != 0))
        return true;
    text_addf(why, "max_surge: %s may have no second copy of a replica, %s.", service->name,
              service->max_unavailable == 0 ? "and max_unavailable lets none stop"
                                            : "so a move needs downtime, which R allows");
    return false;
}

Lifted drag_lifted(const BoardState *board)
{
    return (Lifted){board->drag.board, board->drag.workload, board->shown.other};
}

bool drag_begin(BoardState *board, DragState state)
{
    const int workload = cursor_workload(board);
    if (workload == NO_WORKLOAD) {
        message_set(board->message, STYLE_PLAIN, "There is no workload here. %s",
                    board->overview ? "z zooms in to them." : "The arrows or a click select one.");
        return false;
    }
    Text why = {0};
    if (!may_lift(board, workload, &why)) {
        short_names_in(board->shown.cluster, &why);
        message_take(board->message, STYLE_WARNING, &why);
        return false;
    }
    board->drag.board = &board->shown.board;
    board->drag.state = state;
    board->drag.workload = workload;
    if (leaves_board(board))
        board_remove(&board->shown.board, workload, board->shown.at[workload]);
    return true;
}

/* Moves from the tray to a legal start on the selected GPU. A lesson leaves the start to the user.
 */
static void hold_over_gpu(BoardState *board)
{
    cursor_switch(board);
    if (board->attempt)
        return;
    const GpuModel *model = cluster_model(board->shown.cluster, board->cursor.gpu);
    for (int slice = 0; slice < model->memory && !drag_allows(board, drag_target(board), NULL);
         slice++) {
        const Slot slot = slot_at(board->cursor.gpu, slice * model->unit);
        if (drag_allows(board, slot, NULL))
            cursor_to_slot(board, slot);
    }
}

void drag_begin_by_keys(BoardState *board)
{
    if (!drag_begin(board, DRAG_BY_KEYS))
        return;
    const Slot from = board->shown.at[board->drag.workload];
    if (!slot_pending(from))
        cursor_to_slot(board, from);
    else if (board->cursor.gpu != NO_GPU)
        hold_over_gpu(board);
}

void drag_cancel(BoardState *board)
{
    const int workload = board->drag.workload;
    if (leaves_board(board))
        board_add(&board->shown.board, workload, board->shown.at[workload]);
    board->drag = (Drag){0};
    cursor_to_workload(board, workload);
}

/* The overview does not show slices, so there the best start is used. */
Slot drag_target(const BoardState *board)
{
    const int gpu = cursor_gpu(board);
    if (gpu == NO_GPU)
        return SLOT_PENDING;
    if (!board->overview)
        return slot_at(gpu, board->cursor.slice * cluster_model(board->shown.cluster, gpu)->unit);
    const Slot best = advice_on_gpu(drag_lifted(board), gpu).slot;
    return slot_pending(best) ? slot_at(gpu, 0) : best;
}

bool drag_has_moved(const BoardState *board)
{
    return !board->drag.off_target &&
           !slot_equal(drag_target(board), board->shown.at[board->drag.workload]);
}

bool drag_allows(const BoardState *board, Slot slot, Text *why)
{
    const int workload = board->drag.workload;
    if (slot_equal(slot, board->shown.at[workload]))
        return true;
    if (board->attempt)
        return attempt_allows(board->attempt, workload, slot, why);
    const bool allowed = drop_check(drag_lifted(board), slot, NULL, why);
    if (!allowed && why) {
        text_add_char(why, '.');
        short_names_in(board->shown.cluster, why);
    }
    return allowed;
}

Slot *drag_preview(const BoardState *board)
{
    const Slot target = drag_target(board);
    if (board->drag.off_target || !drag_allows(board, target, NULL))
        return NULL;
    Slot *at = cluster_copy_placement(board->shown.cluster);
    if (board->attempt)
        at[board->drag.workload] = target;
    else if (drag_has_moved(board))
        drop_check(drag_lifted(board), target, at, NULL);
    return at;
}

void drag_next_slot(BoardState *board, int direction)
{
    const GpuList *list = &board->list;
    const int per_gpu = board->overview ? 1 : MODEL_MAX_SLICES;
    const int count = list->count * per_gpu;
    const int from =
        count ? list->position[board->cursor.gpu] * per_gpu + board->cursor.slice % per_gpu : 0;
    for (int i = 1; i <= count; i++) {
        const int place = (from + direction * i + count) % count;
        const int gpu = list->gpus[place / per_gpu];
        const Slot slot =
            board->overview
                ? advice_on_gpu(drag_lifted(board), gpu).slot
                : slot_at(gpu, place % per_gpu * cluster_model(board->shown.cluster, gpu)->unit);
        if (!slot_pending(slot) && drag_allows(board, slot, NULL)) {
            cursor_to_slot(board, slot);
            return;
        }
    }
    message_set(board->message, STYLE_WARNING, "It has no legal slot on the GPUs in view.");
}

static void say_best(BoardState *board, const Advice *best)
{
    AUTO(text_free) Text text = {0};
    const bool stays = slot_equal(best->slot, board->shown.at[board->drag.workload]);
    text_add(&text, stays ? "It is best where it is, on " : "Best slot: ");
    describe_slot(board->shown.cluster, best->slot, &text);
    text_add(&text, ". It ");
    advice_explain(best, &text);
    message_set(board->message, STYLE_GOOD, "%s.%s", text_string(&text),
                stays ? "" : " Space drops it there.");
}

void drag_hint(BoardState *board)
{
    if (!board_dragging(board) && !drag_begin(board, DRAG_BY_KEYS))
        return;
    const int workload = board->drag.workload;
    const Slot now = board->shown.at[workload];
    Advice best = advice_anywhere(drag_lifted(board));
    if (leaves_board(board) && now.mark != MARK_OLD_SIZE &&
        !info_stranded(&board->shown, workload)) {
        const Advice staying = advice_at(&board->shown.board, workload, now);
        if (advice_compare(&staying, &best) <= 0)
            best = staying;
    }
    if (slot_pending(best.slot)) {
        AUTO(text_free) Text why = {0};
        misfit_explain(board->shown.cluster, workload, misfit_find(&board->shown.board, workload),
                       &why);
        short_names_in(board->shown.cluster, &why);
        message_set(board->message, STYLE_WARNING, "No slot; %s.%s", text_string(&why),
                    info_may_make_room(&board->shown, workload)
                        ? " w finds the fewest moves that make one."
                        : "");
    } else {
        say_best(board, &best);
    }
    if (slot_pending(best.slot) || slot_equal(best.slot, now))
        drag_cancel(board);
    else
        cursor_to_slot(board, best.slot);
}
