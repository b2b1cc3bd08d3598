#include "core/plan/roll/bound.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

#include "core/base/sort.h"

typedef enum { BY_LOAD, BY_LOAD_COUNT, BY_WAIT, BY_WAITS, BY_LASTING, BY_CAPACITY } Figure;

/* One figure of the possible nodes, rising, from index 1. With `summed`, entry n is the sum of the
 * n smallest. The caller frees it. */
static int *sorted_figures(const Survey *survey, Figure figure, bool summed)
{
    int *values = alloc_array((size_t)survey->possible + 1, sizeof *values);
    for (int n = 0, count = 0; n < survey->problem->cluster->node_count; n++) {
        const NodeSurvey *node = &survey->nodes[n];
        const int own[] = {[BY_LOAD] = node->load,
                           [BY_LOAD_COUNT] = node->load_count,
                           [BY_WAIT] = (int)ceil(node->wait),
                           [BY_WAITS] = node->waits,
                           [BY_LASTING] = node->lasting.memory,
                           [BY_CAPACITY] = node->capacity.memory};
        if (node->possible)
            values[++count] = own[figure];
    }
    sort_ints(values + 1, survey->possible);
    for (int i = 1; summed && i <= survey->possible; i++)
        values[i] += values[i - 1];
    return values;
}

/* The least that any `count` of the possible nodes have together or, for the wait, at most. */
static int least_of(const Survey *survey, Figure figure, int count)
{
    int *values = sorted_figures(survey, figure, figure != BY_WAIT);
    const int least = values[count];
    free(values);
    return least;
}

static int most_maintained(const Survey *survey)
{
    const Limits *limits = &survey->problem->limits;
    int *moves = sorted_figures(survey, BY_LOAD_COUNT, true);
    int most = survey->possible;
    while (limits->max_moves != NO_LIMIT && moves[most] > limits->max_moves)
        most--;
    if (most && limits->max_waves != NO_LIMIT) {
        /* Unless a node is empty, the first wave cannot be a round. */
        const int rounds = limits->max_waves - (moves[1] > 0);
        most = (int)fmin(most, (double)rounds * survey->most_down);
    }
    free(moves);
    return most;
}

/* During a round, what keeps running is on nodes that are done, on nodes that stay up, or on nodes
 * still to be done, which it has to leave again. This counts the last of these in the first round
 * and in the second, for the best number of nodes in the first. */
static int moved_twice(const Survey *survey, int rounds)
{
    const int count = survey->possible;
    const int width = survey->most_down;
    int room_outside = 0;
    for (int n = 0; n < survey->problem->cluster->node_count; n++) {
        const NodeSurvey *node = &survey->nodes[n];
        room_outside += node->possible ? 0 : node->capacity.memory - node->lasting.memory;
    }
    int *lasting = sorted_figures(survey, BY_LASTING, true);
    int *capacity = sorted_figures(survey, BY_CAPACITY, true);
    const int in_two = rounds < 2 ? 0 : count - (rounds - 2) * width;
    int least = INT_MAX;
    for (int first = count - (rounds - 1) * width; first <= min_int(width, count); first++) {
        const int most_room = capacity[count] - capacity[count - first];
        least = min_int(least, max_int(lasting[first], lasting[in_two] - most_room));
    }
    free(lasting);
    free(capacity);
    return max_int(0, least - room_outside);
}

/* Drains and resizes. Those on the possible nodes cost nothing beyond emptying the node. */
static void count_drains(const Survey *survey, Score *bound)
{
    const Cluster *cluster = survey->problem->cluster;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Exits *exits = &survey->exits[w];
        if (!exits->must_leave || exits->remove)
            continue;
        const Slot at = cluster->at[w];
        const int size = cluster_profile_at(cluster, w, at)->memory;
        const bool extra = !survey->nodes[cluster->gpus[at.gpu].node].possible;
        if (!exits_any(exits)) {
            bound->of[TERM_STRANDED] += cluster->gpus[at.gpu].drained ? size : 0;
            bound->of[TERM_UNRESIZED] += at.mark == MARK_OLD_SIZE;
        } else if (!exits->wait) {
            bound->of[TERM_MOVED_TOTAL] += extra ? size : 0;
        } else if (!exits->stop) {
            bound->of[TERM_WAITED] = max_int(bound->of[TERM_WAITED], (int)ceil(exits->ends));
            bound->of[TERM_WAITS] += extra;
        }
    }
}

Score roll_bound(const Survey *survey, int least_stranded)
{
    Score bound = {0};
    count_drains(survey, &bound);
    /* It is then not known which of the drains and resizes are done. */
    if (least_stranded > bound.of[TERM_STRANDED])
        bound = (Score){
            {[TERM_STRANDED] = least_stranded, [TERM_UNRESIZED] = bound.of[TERM_UNRESIZED]}};
    const int count = most_maintained(survey);
    const int rounds = (count + survey->most_down - 1) / survey->most_down;
    bound.of[TERM_LEFT_OUT] = problem_nodes_to_maintain(survey->problem) - count;
    bound.of[TERM_WAITED] = max_int(bound.of[TERM_WAITED], least_of(survey, BY_WAIT, count));
    bound.of[TERM_ROUNDS] = rounds;
    bound.of[TERM_MOVED_TOTAL] += least_of(survey, BY_LOAD, count);
    if (count && count == survey->possible)
        bound.of[TERM_MOVED_TOTAL] += moved_twice(survey, rounds);
    bound.of[TERM_WAITS] += least_of(survey, BY_WAITS, count);
    return bound;
}
