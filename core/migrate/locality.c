#include "core/migrate/locality.h"

#include <stdlib.h>

#include "core/base/sort.h"

typedef struct {
    Slot slot;
    int waits_for;
    bool taken;
} Destination;

typedef enum { REACH_GPU, REACH_NODE, REACH_ANY, REACH_COUNT } Reach;

/* Steps that may trade their destinations. It has no padding, since its bytes are the key. */
typedef struct {
    int wave;
    int kind;
    int waits; /* trading only like with like keeps the count of sequential migrations */
} Traders;

/* The two ends of each step. The key of one is its GPU's number, within a range for its traders. */
typedef struct {
    const Cluster *cluster;
    Keyed *origins;
    Keyed *ends;
    int count;
    Destination *destinations; /* by step */
    bool *served;              /* by step */
} Market;

enum { GPU_RANGE = 1 << 24 };

static Keyed end_at(int traders, int gpu, int step)
{
    return (Keyed){(double)traders * GPU_RANGE + (gpu - NO_GPU), step};
}

/* Equal for ends of the same traders that are within reach, and in the order of the keys. */
static long long area_of(const Market *market, Keyed end, Reach reach)
{
    const long long key = (long long)end.key;
    const int gpu = (int)(key % GPU_RANGE) + NO_GPU;
    if (reach == REACH_GPU || gpu == NO_GPU)
        return key;
    return key - (gpu - NO_GPU) + (reach == REACH_NODE ? market->cluster->gpus[gpu].node + 1 : 0);
}

/* A merge of the two sorted lists, which pairs those in the same area. */
static void pair_within(Market *market, Schedule *schedule, Reach reach)
{
    for (int o = 0, e = 0; o < market->count && e < market->count;) {
        const int step = market->origins[o].index;
        Destination *destination = &market->destinations[market->ends[e].index];
        const long long order =
            area_of(market, market->origins[o], reach) - area_of(market, market->ends[e], reach);
        if (market->served[step] || (order < 0 && !destination->taken)) {
            o++;
        } else if (destination->taken || order > 0) {
            e++;
        } else {
            schedule->steps[step].to = destination->slot;
            schedule->steps[step].waits_for = destination->waits_for;
            market->served[step] = destination->taken = true;
            o++;
            e++;
        }
    }
}

void locality_improve(Schedule *schedule, const MigrateRequest *request)
{
    const Cluster *cluster = request->problem->cluster;
    const Kinds *kinds = &request->problem->kinds;
    Market market = {cluster, .origins = alloc_array(schedule->count, sizeof(Keyed)),
                     .ends = alloc_array(schedule->count, sizeof(Keyed)),
                     .destinations = alloc_array(schedule->count, sizeof(Destination)),
                     .served = alloc_array(schedule->count, sizeof(bool))};
    KeyMap index = {0};
    int *steps_of = alloc_array(cluster->workload_count, sizeof *steps_of);
    for (int s = 0; s < schedule->count; s++)
        steps_of[schedule->steps[s].workload]++;
    for (int s = 0; s < schedule->count; s++) {
        const Step *step = &schedule->steps[s];
        if (steps_of[step->workload] > 1 || !migrate_may_trade(request, step->workload))
            continue;
        const Traders key = {step->wave, kinds->of[step->workload], step->waits_for != NO_STEP};
        const int traders = keymap_intern(&index, &key, sizeof key, (int)index.count);
        market.origins[market.count] = end_at(traders, step->from.gpu, s);
        market.ends[market.count++] = end_at(traders, step->to.gpu, s);
        market.destinations[s] = (Destination){step->to, step->waits_for, false};
    }
    sort_keyed(market.origins, market.count);
    sort_keyed(market.ends, market.count);
    for (Reach reach = 0; reach < REACH_COUNT; reach++)
        pair_within(&market, schedule, reach);
    keymap_free(&index);
    free(steps_of);
    free(market.origins);
    free(market.ends);
    free(market.destinations);
    free(market.served);
}
