/* The colour and the marks of a workload, on a GPU or in the tray. */
#include "tui/board/cursor.h"
#include "tui/view/gpu_box.h"
#include "tui/view/panels.h"

bool workload_is_fellow(const BoardState *board, int workload)
{
    const Cluster *cluster = board->shown.cluster;
    const int service = cluster->workloads[workload].service;
    return service != NO_SERVICE && service == cursor_service(board) &&
           cluster_members(cluster, workload).first !=
               cluster_members(cluster, cursor_workload(board)).first;
}

Paint workload_paint(const BoardState *board, int workload, const Profile *profile)
{
    const int service = board->shown.cluster->workloads[workload].service;
    if (gpu_list_rejects(&board->list, workload) || (board->by_service && service == NO_SERVICE))
        return PAINT_FADED;
    if (workload_is_fellow(board, workload))
        return PAINT_REPLICA;
    return board->by_service ? (Paint)(service % (PAINT_LAST_HUE + 1)) : gpu_box_paint(profile);
}
