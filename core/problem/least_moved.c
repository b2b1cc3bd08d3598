#include "core/problem/least_moved.h"

#include <stdlib.h>

#include "core/model/board.h"
#include "core/problem/ranking.h"

/* The domains nest, so keeping the largest first keeps the most. For them to nest, a group counts
 * only on the GPU of its first member. */
Score least_moved_bound(const Problem *problem)
{
    const Cluster *cluster = problem->cluster;
    Score bound = {.of[TERM_WAITED] = problem->least_wait};
    Claim *claims;
    const int count = ranking_list(cluster, &claims);
    Slot *fixed = cluster_copy_placement(cluster);
    Board kept = board_new(cluster, NULL);
    for (int movable = false; movable <= true; movable++) {
        for (const Claim *claim = claims; claim != END_OF(claims, count) && !claim->pending;
             claim++) {
            const int w = claim->members.first;
            const Slot at = cluster->at[w];
            const bool leaves = cluster->workloads[w].retire || problem_may_end(problem, w);
            Level level;
            for (int m = w; (leaves || problem->movable[w]) && m < claim->members.end; m++)
                fixed[m] = SLOT_PENDING;
            if (leaves || problem->movable[w] != movable)
                continue;
            if (movable && board_limit_reached(&kept, w, at.gpu, &level, NULL))
                bound.of[TERM_MOVED] += claim->size;
            else
                board_add(&kept, w, at);
        }
    }
    bound.of[TERM_CROWDING] = metrics_measure(cluster, fixed).crowding;
    board_free(&kept);
    free(fixed);
    free(claims);
    return bound;
}
