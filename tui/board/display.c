#include "tui/board/display.h"

#include <stdlib.h>

#include "tui/board/cursor.h"

static void show(BoardState *board, const Cluster *origin, Board instances, const Slot *at)
{
    display_nothing(board);
    board->shown = placement_info_new(instances, at, origin->at, origin);
    board->origin_metrics = metrics_measure(origin, origin->at);
    board->cost = metrics_cost(origin, at);
    display_relist(board);
}

void display_placement(BoardState *board, const Cluster *origin, const Cluster *cluster,
                       const Slot *at)
{
    show(board, origin, board_new(cluster, at), at);
}

void display_proposal(BoardState *board, const Cluster *origin, const Cluster *cluster,
                      const Plan *plan)
{
    show(board, origin, schedule_final_board(&plan->schedule, cluster, plan->at), plan->at);
    board->before = placement_info_new(board_new(origin, origin->at), origin->at, plan->at, origin);
}

void display_nothing(BoardState *board)
{
    board->drag = (Drag){0};
    placement_info_free(&board->shown);
    placement_info_free(&board->before);
    free(board->later.at);
    board->later = (Later){0};
}

void display_reset(BoardState *board)
{
    board->overview = false;
    board->list.filter = (Filter){0};
    board->list.sort = SORT_NODE;
    board->cursor = (Cursor){0};
    board->scroll = board->tray_scroll = 0;
}

void display_free(BoardState *board)
{
    display_nothing(board);
    gpu_list_free(&board->list);
    grid_free(&board->grid);
    text_free(&board->search);
}

void display_relist(BoardState *board)
{
    gpu_list_update(&board->list, &board->shown);
    cursor_settle(board);
}

void display_zoom(BoardState *board)
{
    board->overview = !board->overview;
    board->follow = true;
}

void display_next_sort(BoardState *board)
{
    board->list.sort = (board->list.sort + 1) % SORT_COUNT;
    display_relist(board);
    if (board->list.count)
        cursor_to_slot(board, slot_at(board->list.gpus[0], 0));
}

void display_all_gpus(BoardState *board)
{
    text_free(&board->search);
    board->list.filter = (Filter){0};
    board->list.sort = SORT_NODE;
    display_relist(board);
}
