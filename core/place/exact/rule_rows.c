#include "core/place/exact/programme.h"

#include <stdlib.h>

/* The replicas of one service in one domain; or, where `site` is not NONE, in all of a site. */
typedef struct {
    int service;
    Level level;
    int domain;
    int site;
} CountKey;

typedef struct {
    CountKey key;
    int now;
    int staying;      /* whatever the plan */
    int row;          /* at the end */
    int arrivals_row; /* in all waves */
    int first_row;    /* in the first */
} Count;

typedef struct {
    Programme *programme;
    const Cluster *cluster;
    const Detail *detail;
    Count *counts;
    int count;
    int capacity;
    KeyMap index;
} Builder;

/* NULL if no limit applies there. */
static Count *count_of(Builder *builder, int workload, Level level, int site)
{
    const Cluster *cluster = builder->cluster;
    const Site *place = &builder->programme->blocks->sites.items[site];
    const int service = cluster->workloads[workload].service;
    if (cluster_limit(cluster, workload, level, place->sample) == NO_LIMIT ||
        !builder->detail->services[service])
        return NULL;
    const CountKey key = {service, level,
                          place->inside[level] ? cluster_domain(cluster, level, place->sample)
                                               : NO_DOMAIN,
                          place->inside[level] ? NONE : site};
    const int index = keymap_intern(&builder->index, &key, sizeof key, builder->count);
    if (index == builder->count)
        ARRAY_PUSH(builder->counts, builder->count, builder->capacity,
                   (Count){key, 0, 0, NONE, NONE, NONE});
    return &builder->counts[index];
}

/* A group counts by its first member, and on a GPU by the first that is there. */
static void count_running(Builder *builder, int workload)
{
    const Cluster *cluster = builder->cluster;
    const Blocks *blocks = builder->programme->blocks;
    const int gpu = cluster->at[workload].gpu;
    bool first_on_gpu = true;
    for (int m = cluster_members(cluster, workload).first; m < workload; m++)
        first_on_gpu &= cluster->at[m].gpu != gpu;
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        Count *count = (level == LEVEL_GPU ? first_on_gpu : cluster_leads(cluster, workload))
                           ? count_of(builder, workload, level, blocks->sites.of[gpu])
                           : NULL;
        if (count) {
            count->now++;
            count->staying += !blocks->classes->items[blocks->classes->of[workload]].actions;
        }
    }
}

static int limit_of(const Builder *builder, const Count *count)
{
    const int limit = builder->cluster->services[count->key.service].max_per[count->key.level];
    if (count->key.site == NONE)
        return limit;
    const double most =
        (double)limit *
        builder->programme->blocks->sites.items[count->key.site].domains[count->key.level];
    /* Those above a limit now may stay. */
    return (int)fmin(INT_MAX, most + fmax(0, count->now - limit));
}

static void put(Builder *builder, int *row, double most, int column)
{
    Mip *mip = &builder->programme->mip;
    if (*row == NONE)
        *row = mip_add_row(mip, -INFINITY, most);
    mip_set(mip, *row, column, 1);
}

static void count_column(Builder *builder, Count *count, int column, bool stays, bool arrives,
                         int wave)
{
    const int limit = limit_of(builder, count);
    if (stays)
        put(builder, &count->row, limit - count->staying, column);
    if (!arrives || count->key.site != NONE)
        return;
    if (stays && count->now > limit)
        put(builder, &count->arrivals_row, limit, column);
    /* In the first wave nothing has left yet. */
    if (builder->programme->scope.waves && wave == 1)
        put(builder, &count->first_row, max_int(0, limit - count->now), column);
}

/* A column that is 1 if any member of the group ends on this GPU. */
static void count_member(Builder *builder, Count *count, int column, int workload, bool arrives)
{
    Programme *programme = builder->programme;
    const int key[] = {-1, cluster_members(builder->cluster, workload).first, count->key.domain,
                       arrives, 0};
    const int any = keymap_intern(&builder->index, key, sizeof key, programme->mip.column_count);
    if (any == programme->mip.column_count) {
        programme_add_use(programme, &USE(USE_TOTAL, .wave = 0), 1);
        count_column(builder, count, any, true, arrives, 0);
    }
    const int row = mip_add_row(&programme->mip, -INFINITY, 0);
    mip_set(&programme->mip, row, column, 1);
    mip_set(&programme->mip, row, any, -1);
}

static void add_to_limits(Builder *builder, int column, int workload, int site, bool stays)
{
    const Use use = builder->programme->uses[column];
    const Workload *own = &builder->cluster->workloads[workload];
    const int from = builder->cluster->at[workload].gpu;
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        Count *count = count_of(builder, workload, level, site);
        /* A move within a zone adds nothing to it. */
        const bool arrives = count && use.type == USE_ASSIGN &&
                             (level != LEVEL_ZONE || from == NO_GPU ||
                              cluster_domain(builder->cluster, level, from) != count->key.domain);
        if (count && stays && level == LEVEL_GPU && own->group != NO_LABEL && !own->same_gpu &&
            count->key.site == NONE)
            count_member(builder, count, column, workload, arrives);
        else if (count && cluster_leads(builder->cluster, workload))
            count_column(builder, count, column, stays, arrives, use.wave);
    }
}

/* Replicas above a limit may stay, as crowding, but then none may join them. */
static void allow_crowding(Builder *builder, const Count *count)
{
    Programme *programme = builder->programme;
    const int limit = limit_of(builder, count);
    const int excess = count->now - limit;
    if (count->key.site != NONE || excess <= 0)
        return;
    if (count->row == NONE) {
        programme->base.of[TERM_CROWDING] += max_int(0, count->staying - limit);
        return;
    }
    programme_add_use(programme, &USE(USE_TOTAL, .term[TERM_CROWDING] = 1), excess);
    programme_add(programme, count->row, -1);
    if (count->arrivals_row == NONE)
        return;
    const int row = mip_add_row(&programme->mip, -INFINITY, 0);
    programme_add(programme, row, 1);
    programme_add_use(programme, &USE(USE_TOTAL, .wave = 0), 1);
    programme_add(programme, row, -excess);
    programme_add(programme, count->arrivals_row, limit);
}

static void put_budget(Programme *programme, RowType type, int service, int wave, int most,
                       int column, double value)
{
    const int row = programme_row(programme, type, service, wave);
    programme->mip.rows[row].upper = most;
    mip_set(&programme->mip, row, column, value);
}

static void add_to_budgets(Builder *builder, int column, int workload)
{
    Programme *programme = builder->programme;
    const Use *use = &programme->uses[column];
    const Service *service = cluster_service(builder->cluster, workload);
    const int index = builder->cluster->workloads[workload].service;
    if (!service || !programme->scope.waves || programme->scope.in_parts || use->type == USE_KEEP ||
        !cluster_leads(builder->cluster, workload))
        return;
    if (use->action == ACTION_MOVE && service->max_surge != NO_LIMIT)
        put_budget(programme, ROW_SURGE, index, use->wave, service->max_surge, column, 1);
    if (service->max_unavailable == NO_LIMIT ||
        (use->action != ACTION_STOP && use->action != ACTION_START))
        return;
    for (int wave = use->wave + (use->action == ACTION_START); wave <= programme->scope.waves;
         wave++)
        put_budget(programme, ROW_UNAVAILABLE, index, wave, service->max_unavailable, column,
                   use->action == ACTION_STOP ? 1 : -1);
}

/* Each later member of a group does what the first does, in the same place. */
static void add_to_group(Builder *builder, int column, int workload, int site)
{
    Programme *programme = builder->programme;
    const Cluster *cluster = builder->cluster;
    const Use *use = &programme->uses[column];
    const Level level = cluster->workloads[workload].same_gpu ? LEVEL_GPU : LEVEL_NODE;
    const Site *place = use->type == USE_ASSIGN ? &programme->blocks->sites.items[site] : NULL;
    const Members members = cluster_members(cluster, workload);
    const bool leads = workload == members.first;
    const bool timed = programme->scope.waves && use->type != USE_KEEP;
    for (int m = leads ? workload + 1 : workload; m < (leads ? members.end : workload + 1); m++) {
        const int key[] = {-2,
                           m,
                           use->type,
                           timed ? (int)use->action : 0,
                           timed ? use->wave : 0,
                           place ? programme->batches[use->batch].until : 0,
                           place && place->inside[level]
                               ? cluster_domain(cluster, level, place->sample)
                               : NO_DOMAIN};
        const int row = keymap_intern(&builder->index, key, sizeof key, programme->mip.row_count);
        if (row == programme->mip.row_count)
            mip_add_row(&programme->mip, 0, 0);
        mip_set(&programme->mip, row, column, leads ? -1 : 1);
    }
}

static void add_column(Builder *builder, int column)
{
    const Programme *programme = builder->programme;
    const Use use = programme->uses[column];
    if (use.type != USE_KEEP && use.type != USE_ASSIGN && use.type != USE_LEAVE)
        return;
    const Class *class = &programme->blocks->classes->items[use.class];
    if (!class->detailed)
        return;
    const Batch *batch = use.type == USE_ASSIGN ? &programme->batches[use.batch] : NULL;
    const int site = batch ? programme->blocks->shapes.offers[batch->offer].site : use.site;
    add_to_budgets(builder, column, class->sample);
    if (builder->detail->grouped[class->sample])
        add_to_group(builder, column, class->sample, site);
    if (use.type != USE_LEAVE)
        add_to_limits(builder, column, class->sample, site, !batch || batch->until == FOREVER);
}

void rule_rows_add(Programme *programme, const Detail *detail)
{
    const Cluster *cluster = programme->blocks->problem->cluster;
    Builder builder = {programme, cluster, .detail = detail};
    if (!detail || !detail->rules)
        return;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(cluster->at[w]) && detail_has(detail, cluster, w))
            count_running(&builder, w);
    }
    for (int column = 0, end = programme->mip.column_count; column < end; column++)
        add_column(&builder, column);
    for (int i = 0; i < builder.count; i++)
        allow_crowding(&builder, &builder.counts[i]);
    free(builder.counts);
    keymap_free(&builder.index);
}
