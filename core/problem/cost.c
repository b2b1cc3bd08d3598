#include "core/problem/cost.h"

#include <math.h>
#include <stdlib.h>

/* A workload that steps aside and comes back has moved, although it ends where it began. */
static void count_departures(const Cluster *cluster, const Schedule *schedule, const Slot *at,
                             Cost *cost)
{
    AUTO_FREE bool *counted = alloc_array(cluster->workload_count, sizeof *counted);
    for (const Step *step = schedule->steps; step != END_OF(schedule->steps, schedule->count);
         step++) {
        const int w = step->workload;
        if (step->action == ACTION_WAIT) {
            cost->waits++;
            cost->waited_seconds = fmax(cost->waited_seconds, cluster->workloads[w].ends_in);
        }
        if (step->action != ACTION_MOVE && step->action != ACTION_STOP)
            continue;
        cost->staging_moves++;
        cost->downtime += step->action == ACTION_STOP;
        cost->moved_total += cluster_profile_at(cluster, w, step->from)->memory;
        if (!counted[w] && !slot_pending(cluster->at[w]) &&
            (slot_equal(cluster->at[w], at[w]) || slot_gone(at[w]))) {
            cost->moves++;
            cost->moved_size += cluster_profile_at(cluster, w, cluster->at[w])->memory;
        }
        counted[w] = true;
    }
    cost->staging_moves -= cost->moves;
}

static void count_waves(const Schedule *schedule, Cost *cost)
{
    cost->waves = schedule_waves(schedule);
    for (int first = 0, end; first < schedule->count; first = end) {
        end = schedule_wave_end(schedule, first);
        int down = 0;
        for (int s = first; s < end; s++) {
            down += schedule->steps[s].action == ACTION_MAINTAIN;
            cost->repartitions += schedule->steps[s].action == ACTION_REPARTITION;
        }
        cost->widest_wave = max_int(cost->widest_wave, end - first);
        cost->most_down = max_int(cost->most_down, down);
        cost->maintained += down;
        cost->rounds += down > 0;
    }
}

/* A node on offer is bought if any step needs it, even if only for staging. */
static double purchase_cost(const Cluster *cluster, const Schedule *schedule)
{
    AUTO_FREE bool *owned = alloc_array(cluster->node_count, sizeof *owned);
    double cost = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(cluster->at[w]))
            owned[cluster->gpus[cluster->at[w].gpu].node] = true;
    }
    for (const Step *step = schedule->steps; step != END_OF(schedule->steps, schedule->count);
         step++) {
        const int node = slot_pending(step->to) ? NO_NODE : cluster->gpus[step->to.gpu].node;
        if (node != NO_NODE && cluster->nodes[node].bought && !owned[node]) {
            owned[node] = true;
            cost += cluster_node_cost(&cluster->nodes[node]);
        }
    }
    return cost;
}

Cost cost_measure(const Cluster *cluster, const Schedule *schedule, const Slot *at,
                  const Timing *timing)
{
    Cost cost = metrics_cost(cluster, at);
    count_departures(cluster, schedule, at, &cost);
    count_waves(schedule, &cost);
    /* Bought nodes are the last. */
    if (cluster->node_count && cluster->nodes[cluster->node_count - 1].bought)
        cost.purchase_cost = purchase_cost(cluster, schedule);
    cost.seconds = timing_total(timing, cluster, schedule);
    return cost;
}
