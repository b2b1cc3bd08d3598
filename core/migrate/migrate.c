
#include <stdlib.h>

#include "core/base/sort.h"
#include "core/migrate/migration_state.h"
#include "core/migrate/waves.h"

/* Keeps moves within a GPU or a node where that costs nothing. */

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

/* Lets workloads of one kind that make their only step in the same wave trade destinations. The
 * same instances come and go in each wave, so the schedule stays legal. */
static void locality_improve(Schedule *schedule, const MigrateRequest *request)
{
    const Cluster *cluster = request->problem->cluster;
    const Kinds *kinds = &request->problem->kinds;
    Market market = {cluster, .origins = alloc_array(schedule->count, sizeof(Keyed)),
                     .ends = alloc_array(schedule->count, sizeof(Keyed)),
                     .destinations = alloc_array(schedule->count, sizeof(Destination)),
                     .served = alloc_array(schedule->count, sizeof(bool))};
    AUTO(keymap_free) KeyMap index = {0};
    AUTO_FREE int *steps_of = alloc_array(cluster->workload_count, sizeof *steps_of);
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
    free(market.origins);
    free(market.ends);
    free(market.destinations);
    free(market.served);
}

/* A deadlock, even one that staging breaks, is tried again in other orders, more often where that
 * is cheap. */
enum { MAX_RETRIES = 24, RETRY_WORKLOADS = 10000, WORK_PER_WORKLOAD = 200 };

typedef struct {
    bool allow_downtime;
    unsigned seed;
} Attempt;

static void list_stuck(const MigrationState *state, Migration *migration)
{
    const Cluster *cluster = state->cluster;
    migration->stuck = alloc_array(cluster->workload_count, sizeof(int));
    for (int w = 0; w < cluster->workload_count; w++) {
        const bool must_move =
            !slot_pending(cluster->at[w]) && !slot_equal(cluster->at[w], state->request->at[w]);
        if (state->migrants[w].obstacle && must_move)
            migration->stuck[migration->stuck_count++] = w;
    }
}

static Migration try_once(const MigrateRequest *request, Attempt attempt)
{
    AUTO(migration_free) MigrationState state = migration_new(request, attempt.seed);
    migration_flow(&state);
    Migration migration = {.reached =
                               staging_untangle(&state, attempt.allow_downtime, attempt.seed)};
    if (migration.reached) {
        migration_sort_targets(&state);
        migration_settle(&state, true);
        migration.schedule = state.sequence;
        state.sequence = (Schedule){0};
    } else {
        list_stuck(&state, &migration);
    }
    work_add(request->work, WORK_PER_WORKLOAD * (double)state.cluster->workload_count);
    waves_pack(&migration.schedule, request->problem->cluster);
    return migration;
}

/* Only its stops and staging moves are counted. */
static Cost detours(const Schedule *schedule)
{
    Cost cost = {0};
    for (int s = 0; s < schedule->count; s++) {
        cost.downtime += schedule->steps[s].action == ACTION_STOP;
        cost.staging_moves += schedule->steps[s].staging;
    }
    return cost;
}

static bool is_better(const Migration *a, const Migration *b)
{
    if (!a->reached || !b->reached)
        return a->reached || (!b->reached && a->stuck_count && a->stuck_count < b->stuck_count);
    const int more_stops = detours(&a->schedule).downtime - detours(&b->schedule).downtime;
    const int more_staging =
        detours(&a->schedule).staging_moves - detours(&b->schedule).staging_moves;
    return more_stops     ? more_stops < 0
           : more_staging ? more_staging < 0
                          : schedule_waves(&a->schedule) < schedule_waves(&b->schedule);
}

static void try_also(const MigrateRequest *request, Attempt attempt, Migration *best)
{
    Migration other = try_once(request, attempt);
    if (is_better(&other, best)) {
        migrate_free(best);
        *best = other;
    } else {
        migrate_free(&other);
    }
}

Migration migrate_plan(const MigrateRequest *request)
{
    const unsigned retries = min_int(
        MAX_RETRIES, RETRY_WORKLOADS / max_int(1, request->problem->cluster->workload_count));
    Attempt attempt = {0};
    Migration best = try_once(request, attempt);
    while ((!best.reached || detours(&best.schedule).staging_moves) && attempt.seed < retries &&
           !work_is_spent(request->work)) {
        attempt.seed++;
        try_also(request, attempt, &best);
    }
    if (!best.reached && request->allow_downtime) {
        attempt.allow_downtime = true;
        for (attempt.seed = 0; attempt.seed <= retries && detours(&best.schedule).downtime != 1;
             attempt.seed++)
            try_also(request, attempt, &best);
    }
    if (request->interchangeable)
        locality_improve(&best.schedule, request);
    return best;
}
