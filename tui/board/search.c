/* Moves the cursor to the workloads, profiles, nodes and GPUs that board->search matches. */
#include "core/model/short_names.h"
#include "tui/board/cursor.h"
#include "tui/input/match.h"

/* A search runs through places: every slice of every GPU, and then the tray. */
static int tray_place(const BoardState *board)
{
    return board->shown.cluster->gpu_count * MODEL_MAX_SLICES;
}

static bool workload_matches(const BoardState *board, const char *query, int workload)
{
    const Cluster *cluster = board->shown.cluster;
    return match_words(cluster->workloads[workload].name, query) ||
           match_words(cluster_profile_name(cluster, workload, board->shown.at[workload]), query);
}

static bool place_matches(const BoardState *board, const char *query, int place)
{
    if (place >= tray_place(board))
        return workload_matches(board, query, board->shown.pending[place - tray_place(board)]);
    const Cluster *cluster = board->shown.cluster;
    const int gpu = place / MODEL_MAX_SLICES;
    const int slice = place % MODEL_MAX_SLICES;
    const BoardGpu *on = &board->shown.board.gpus[gpu];
    if (on->first_slices >> slice & 1 && workload_matches(board, query, on->owner[slice]))
        return true;
    return slice == 0 && cluster_gpu_index(cluster, gpu) == 0 &&
           match_words(cluster->nodes[cluster->gpus[gpu].node].name, query);
}

void search_next(BoardState *board, int direction)
{
    if (!board->search.length) {
        cursor_next_change(board, direction);
        return;
    }
    const Cursor *cursor = &board->cursor;
    const int count = tray_place(board) + board->shown.pending_count;
    const int from = cursor->in_tray ? tray_place(board) + cursor->chip
                                     : max_int(0, cursor->gpu) * MODEL_MAX_SLICES + cursor->slice;
    AUTO(text_free) Text words = {0};
    short_add_words(text_string(&board->search), &words);
    for (int i = 1; i <= count; i++) {
        const int place = (from + direction * i + count) % count;
        if (!place_matches(board, text_string(&words), place))
            continue;
        if (place >= tray_place(board)) {
            cursor_to_workload(board, board->shown.pending[place - tray_place(board)]);
        } else {
            const int gpu = place / MODEL_MAX_SLICES;
            const int unit = cluster_model(board->shown.cluster, gpu)->unit;
            cursor_to_slot(board, slot_at(gpu, place % MODEL_MAX_SLICES * unit));
        }
        return;
    }
    message_set(board->message, STYLE_WARNING, "Nothing matches '%s'.",
                text_string(&board->search));
}

void search_first(BoardState *board)
{
    AUTO(text_free) Text whole = {0};
    short_add_whole(board->shown.cluster, text_string(&board->search), &whole);
    const char *name = text_string(&whole);
    const int workload = cluster_find_workload(board->shown.cluster, name);
    Area area;
    Error unknown;
    if (workload != NO_WORKLOAD)
        cursor_to_workload(board, workload);
    else if (area_find(board->shown.cluster, name, &area, &unknown) &&
             area_next_gpu(board->shown.cluster, area, NO_GPU) != NO_GPU)
        cursor_to_slot(board, slot_at(area_next_gpu(board->shown.cluster, area, NO_GPU), 0));
    else if (*name)
        search_next(board, 1);
}
