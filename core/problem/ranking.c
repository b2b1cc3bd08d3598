#include "core/problem/ranking.h"

#include <stdlib.h>

static int compare_claims(const void *left, const void *right)
{
    const Claim *a = left;
    const Claim *b = right;
    if (a->pending != b->pending)
        return a->pending ? 1 : -1;
    if (a->priority != b->priority)
        return a->priority > b->priority ? -1 : 1;
    return a->size != b->size ? b->size - a->size : a->members.first - b->members.first;
}

void ranking_sort(Claim *claims, int count)
{
    if (count > 1)
        qsort(claims, (size_t)count, sizeof *claims, compare_claims);
}

int ranking_list(const Cluster *cluster, Claim **claims)
{
    int count = 0;
    *claims = alloc_array(cluster->workload_count, sizeof **claims);
    for (Members members = {0}; members.end < cluster->workload_count;) {
        members = cluster_members(cluster, members.end);
        const bool pending = slot_pending(cluster->at[members.first]);
        Claim claim = {members, pending, pending ? cluster_priority(cluster, members.first) : 0, 0};
        for (int m = members.first; m < members.end; m++) {
            const Profile *profile = pending ? cluster_pending_profile(cluster, m, NULL)
                                             : cluster_profile_at(cluster, m, cluster->at[m]);
            claim.size += profile ? profile->memory : 0;
        }
        (*claims)[count++] = claim;
    }
    ranking_sort(*claims, count);
    return count;
}
