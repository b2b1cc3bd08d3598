#include "core/migrate/request.h"

#include <limits.h>
#include <stdlib.h>

MigrateRequest migrate_request(const Problem *problem, const Slot *at, double deadline)
{
    const Limits *limits = &problem->limits;
    return (MigrateRequest){.problem = problem,
                            .at = at,
                            .allow_downtime = limits->allow_downtime,
                            .max_bystanders =
                                limits->max_moves == NO_LIMIT
                                    ? INT_MAX
                                    : limits->max_moves - metrics_cost(problem->cluster, at).moves,

                            .deadline = deadline};
}

void migrate_free(Migration *migration)
{
    schedule_free(&migration->schedule);
    free(migration->conflicts);
    free(migration->stuck);
    free(migration->at);
    *migration = (Migration){0};
}

int migrate_count_to_hold(const Migration *migration, int round, int rounds)
{
    const int count = migration->stuck_count;
    return round < rounds / 2 ? min_int(count, 1 + count * round / rounds) : count;
}

bool migrate_add_detail(const Migration *migration, const Cluster *cluster, Detail *detail)
{
    bool added = false;
    for (int i = 0; i < migration->conflict_count; i++)
        added |= detail_add(detail, cluster, migration->conflicts[i].instance);
    for (int i = 0; i < migration->stuck_count; i++)
        added |= detail_add(detail, cluster,
                            (Instance){migration->stuck[i], migration->at[migration->stuck[i]]});
    return added;
}
