#include "core/migrate/migrate.h"

#include <stdlib.h>

#include "core/migrate/locality.h"
#include "core/migrate/staging.h"
#include "core/migrate/waves.h"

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
    MigrationState state = migration_new(request, attempt.seed);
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
    migration_free(&state);
    waves_pack(&migration.schedule, request->problem->cluster);
    return migration;
}

static int count_stops(const Schedule *schedule)
{
    int stops = 0;
    for (int s = 0; s < schedule->count; s++)
        stops += schedule->steps[s].action == ACTION_STOP;
    return stops;
}

static int count_staging(const Schedule *schedule)
{
    int moves = 0;
    for (int s = 0; s < schedule->count; s++)
        moves += schedule->steps[s].staging;
    return moves;
}

static bool is_better(const Migration *a, const Migration *b)
{
    if (!a->reached || !b->reached)
        return a->reached || (!b->reached && a->stuck_count && a->stuck_count < b->stuck_count);
    const int more_stops = count_stops(&a->schedule) - count_stops(&b->schedule);
    const int more_staging = count_staging(&a->schedule) - count_staging(&b->schedule);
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
    while ((!best.reached || count_staging(&best.schedule)) && attempt.seed < retries &&
           !work_is_spent(request->work)) {
        attempt.seed++;
        try_also(request, attempt, &best);
    }
    if (!best.reached && request->allow_downtime) {
        attempt.allow_downtime = true;
        for (attempt.seed = 0; attempt.seed <= retries && count_stops(&best.schedule) != 1;
             attempt.seed++)
            try_also(request, attempt, &best);
    }
    if (request->interchangeable)
        locality_improve(&best.schedule, request);
    return best;
}
