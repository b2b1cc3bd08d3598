#include "core/migrate/request.h"

#include <limits.h>
#include <stdlib.h>

MigrateRequest migrate_request(const Problem *problem, const Slot *at, Work work)
{
    const Limits *limits = &problem->limits;
    return (MigrateRequest){.problem = problem,
                            .at = at,
                            .allow_downtime = limits->allow_downtime,
                            .max_bystanders =
                                limits->max_moves == NO_LIMIT
                                    ? INT_MAX
                                    : limits->max_moves - metrics_cost(problem->cluster, at).moves,
                            .work = work};
}

void migrate_free(Migration *migration)
{
    schedule_free(&migration->schedule);
    free(migration->conflicts);
    free(migration->stuck);
    free(migration->at);
    *migration = (Migration){0};
}

bool migrate_add_detail(const Migration *migration, const Cluster *cluster, Detail *detail)
{
    bool added = false;
    for (int i = 0; i < migration->conflict_count; i++) {
        const Conflict *conflict = &migration->conflicts[i];
        const Cap cap = refusal_cap(conflict->refusal);
        added |= cap == CAP_RESOURCE || cap == CAP_QUOTA
                     ? detail_add_sum(detail, cluster, conflict->instance, conflict->refusal.sum)
                     : detail_add(detail, cluster, conflict->instance);
    }
    for (int i = 0; !migration->conflict_count && i < migration->stuck_count; i++)
        added |= detail_add(detail, cluster,
                            (Instance){migration->stuck[i], migration->at[migration->stuck[i]]});
    return added;
}
