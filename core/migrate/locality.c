#include "core/migrate/locality.h"

#include <stdlib.h>

/* One end of a step, keyed by who may trade it and where it is. */
typedef struct {
    int wave;
    int kind;
    bool waits; /* trading only like with like keeps the count of sequential migrations */
    int gpu;
    int step;
} End;

typedef struct {
    Slot slot;
    int waits_for;
    bool taken;
} Destination;

typedef enum { REACH_GPU, REACH_NODE, REACH_ANY, REACH_COUNT } Reach;

static int compare_traders(const End *a, const End *b)
{
    if (a->wave != b->wave)
        return a->wave - b->wave;
    return a->kind != b->kind ? a->kind - b->kind : a->waits - b->waits;
}

static int compare_ends(const void *left, const void *right)
{
    const End *a = left;
    const End *b = right;
    const int order = compare_traders(a, b);
    return order ? order : a->gpu != b->gpu ? a->gpu - b->gpu : a->step - b->step;
}

static int area_of(const Cluster *cluster, int gpu, Reach reach)
{
    if (reach == REACH_ANY)
        return 0;
    return gpu == NO_GPU || reach == REACH_GPU ? gpu : cluster->gpus[gpu].node;
}

typedef struct {
    End *origins;
    End *ends;
    int count;
    Destination *destinations; /* by step */
    bool *served;              /* by step */
} Market;

/* A merge of the two sorted lists, which pairs those in the same area. */
static void pair_within(Market *market, Schedule *schedule, const Cluster *cluster, Reach reach)
{
    for (int o = 0, e = 0; o < market->count && e < market->count;) {
        const End *origin = &market->origins[o];
        const End *end = &market->ends[e];
        Destination *destination = &market->destinations[end->step];
        int order = compare_traders(origin, end);
        if (!order)
            order = area_of(cluster, origin->gpu, reach) - area_of(cluster, end->gpu, reach);
        if (market->served[origin->step] || (order < 0 && !destination->taken)) {
            o++;
        } else if (destination->taken || order > 0) {
            e++;
        } else {
            schedule->steps[origin->step].to = destination->slot;
            schedule->steps[origin->step].waits_for = destination->waits_for;
            market->served[origin->step] = destination->taken = true;
        }
    }
}

void locality_improve(Schedule *schedule, const MigrateRequest *request)
{
    const Cluster *cluster = request->problem->cluster;
    const Kinds *kinds = &request->problem->kinds;
    Market market = {.origins = alloc_array(schedule->count, sizeof(End)),
                     .ends = alloc_array(schedule->count, sizeof(End)),
                     .destinations = alloc_array(schedule->count, sizeof(Destination)),
                     .served = alloc_array(schedule->count, sizeof(bool))};
    int *steps_of = alloc_array(cluster->workload_count, sizeof *steps_of);
    for (int s = 0; s < schedule->count; s++)
        steps_of[schedule->steps[s].workload]++;
    for (int s = 0; s < schedule->count; s++) {
        const Step *step = &schedule->steps[s];
        if (steps_of[step->workload] > 1 || !migrate_may_trade(request, step->workload))
            continue;
        End end = {step->wave, kinds->of[step->workload], step->waits_for != NO_STEP,
                   step->from.gpu, s};
        market.origins[market.count] = end;
        end.gpu = step->to.gpu;
        market.ends[market.count++] = end;
        market.destinations[s] = (Destination){step->to, step->waits_for, false};
    }
    qsort(market.origins, (size_t)market.count, sizeof(End), compare_ends);
    qsort(market.ends, (size_t)market.count, sizeof(End), compare_ends);
    for (Reach reach = 0; reach < REACH_COUNT; reach++)
        pair_within(&market, schedule, cluster, reach);
    free(steps_of);
    free(market.origins);
    free(market.ends);
    free(market.destinations);
    free(market.served);
}
