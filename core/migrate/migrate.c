#include "core/migrate/migrate.h"

#include <limits.h>
#include <stdlib.h>

#include "core/base/clock.h"
#include "core/migrate/locality.h"
#include "core/migrate/staging.h"

/* A deadlock is tried again in other orders, more often where that is cheap. */
enum { MAX_RETRIES = 12, RETRY_WORKLOADS = 2000 };
/* Longer chains are worth extra staging moves to shorten. */
enum { USUAL_WAVES = 3 };

typedef struct {
    int last_early_wave;
    bool allow_downtime;
    bool stop_to_hurry;
    unsigned seed;
} Attempt;

static void list_stuck(const MigrationState *state, Migration *migration)
{
    const Cluster *cluster = state->cluster;
    migration->stuck = alloc_array(cluster->workload_count, sizeof(int));
    for (int w = 0; w < cluster->workload_count; w++) {
        const bool must_move =
            !slot_pending(cluster->at[w]) && !slot_equal(cluster->at[w], state->request->at[w]);
        if (state->movers[w].obstacle && must_move)
            migration->stuck[migration->stuck_count++] = w;
    }
}

static Migration try_once(const MigrateRequest *request, const Kinds *kinds, Attempt attempt)
{
    MigrationState state = migration_new(request, kinds, attempt.last_early_wave);
    migration_flow(&state);
    if (attempt.last_early_wave != INT_MAX) {
        staging_shorten_chains(&state, attempt.stop_to_hurry);
        migration_allow_late(&state);
        migration_flow(&state);
    }
    Migration migration = {.reached =
                               staging_untangle(&state, attempt.allow_downtime, attempt.seed)};
    if (migration.reached) {
        migration_allow_late(&state);
        migration_settle(&state, true);
        migration.schedule = state.sequence;
        state.sequence = (Schedule){0};
    } else {
        list_stuck(&state, &migration);
    }
    migration_free(&state);
    schedule_pack(&migration.schedule, request->cluster, 0);
    return migration;
}

static int count_stops(const Schedule *schedule)
{
    int stops = 0;
    for (int s = 0; s < schedule->count; s++)
        stops += schedule->steps[s].action == ACTION_STOP;
    return stops;
}

static bool is_late(const MigrateRequest *request, const Migration *migration)
{
    return schedule_waves(&migration->schedule) > request->max_waves;
}

static bool is_better(const MigrateRequest *request, const Migration *a, const Migration *b)
{
    if (!a->reached || !b->reached)
        return a->reached || (!b->reached && a->stuck_count && a->stuck_count < b->stuck_count);
    if (is_late(request, a) != is_late(request, b))
        return is_late(request, b);
    const int more_stops = count_stops(&a->schedule) - count_stops(&b->schedule);
    return more_stops ? more_stops < 0
                      : schedule_waves(&a->schedule) < schedule_waves(&b->schedule);
}

static void try_also(const MigrateRequest *request, const Kinds *kinds, Attempt attempt,
                     Migration *best)
{
    Migration other = try_once(request, kinds, attempt);
    if (is_better(request, &other, best)) {
        migrate_free(best);
        *best = other;
    } else {
        migrate_free(&other);
    }
}

static void hurry(const MigrateRequest *request, const Kinds *kinds, Attempt attempt,
                  Migration *best)
{
    if (schedule_waves(&best->schedule) > USUAL_WAVES) {
        attempt.last_early_wave = USUAL_WAVES - 1;
        try_also(request, kinds, attempt, best);
    }
    attempt.last_early_wave = request->max_waves - 1;
    if (is_late(request, best) && request->max_waves != USUAL_WAVES)
        try_also(request, kinds, attempt, best);
    attempt.stop_to_hurry = attempt.allow_downtime = true;
    if (is_late(request, best) && request->allow_downtime)
        try_also(request, kinds, attempt, best);
}

Migration migrate_plan(const MigrateRequest *request)
{
    Kinds kinds = kinds_new(request->cluster);
    const unsigned retries =
        min_int(MAX_RETRIES, RETRY_WORKLOADS / max_int(1, request->cluster->workload_count));
    Attempt attempt = {.last_early_wave = INT_MAX};
    Migration best = try_once(request, &kinds, attempt);
    while (!best.reached && attempt.seed < retries && !clock_passed(request->deadline)) {
        attempt.seed++;
        try_also(request, &kinds, attempt, &best);
    }
    if (!best.reached && request->allow_downtime) {
        attempt.allow_downtime = true;
        for (attempt.seed = 0; attempt.seed <= retries && count_stops(&best.schedule) != 1;
             attempt.seed++)
            try_also(request, &kinds, attempt, &best);
    }
    if (request->max_waves > 1)
        hurry(request, &kinds, attempt, &best);
    if (request->interchangeable)
        locality_improve(&best.schedule, request->cluster, &kinds);
    kinds_free(&kinds);
    return best;
}

void migrate_free(Migration *migration)
{
    schedule_free(&migration->schedule);
    free(migration->stuck);
    *migration = (Migration){0};
}
