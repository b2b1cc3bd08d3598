#include "tui/board/display.h"

#include <stdio.h>
#include <stdlib.h>

#include "tui/board/cursor.h"

static void show(BoardState *board, const Cluster *origin, Board instances, const Slot *at,
                 bool proposed)
{
    display_nothing(board);
    board->shown = placement_info_new(instances, at, origin->at, origin);
    const bool unchanged = !board->shown.changed_gpus && !board->shown.changed_count && !proposed;
    board->origin_metrics = unchanged ? board->shown.metrics : metrics_measure(origin, origin->at);
    board->cost = metrics_cost(origin, at);
    display_relist(board);
}

void display_placement(BoardState *board, const Cluster *origin, const Cluster *cluster,
                       const Slot *at)
{
    show(board, origin, board_new(cluster, at), at, false);
}

void display_proposal(BoardState *board, const Cluster *origin, const Cluster *cluster,
                      const Plan *plan)
{
    show(board, origin, schedule_final_board(&plan->schedule, cluster, plan->at), plan->at, true);
    info_leave_out_freed(&board->shown, plan, cluster);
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
    board->overview = board->list.folded = false;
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
    if (board->list.folded) {
        board->list.folded = false;
        display_relist(board);
    }
}

void display_fold(BoardState *board)
{
    board->overview = board->list.folded = !board->list.folded;
    display_relist(board);
}

void display_switch_colours(BoardState *board)
{
    board->by_service = !board->by_service && board->shown.cluster->service_count;
    message_set(
        board->message, STYLE_PLAIN, "%s",
        board->by_service ? "Colours are by service, and each block names its own. Grey has none."
        : board->shown.cluster->service_count ? "Colours are by profile."
                                              : "There are no services to colour by. V makes one.");
}

void display_service(BoardState *board, int service)
{
    const Cluster *cluster = board->shown.cluster;
    board->list.filter = (Filter){0};
    snprintf(board->list.filter.names[FACET_SERVICE], sizeof *board->list.filter.names, "%s",
             cluster->services[service].name);
    gpu_list_update(&board->list, &board->shown);
    if (!board->list.count) {
        board->list.filter = (Filter){0};
        message_set(board->message, STYLE_WARNING, "No replica of %s runs.",
                    cluster->services[service].name);
    }
    display_relist(board);
}

void display_replicas(BoardState *board)
{
    const int workload = cursor_workload(board);
    char *asked = board->list.filter.names[FACET_SERVICE];
    if (*asked) {
        *asked = '\0';
        display_relist(board);
    } else if (cursor_service(board) == NO_SERVICE) {
        message_set(board->message, STYLE_WARNING, "Select a replica of a service first.");
    } else {
        display_service(board, cursor_service(board));
        cursor_to_workload(board, workload);
    }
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
