#include "core/place/exact/programme.h"

#include <stdlib.h>

/* Amounts are counted in units of which a limit has at most so many. Rounding them down only
 * loosens a row. */
enum { MOST_UNITS = 1 << 14 };

/* One sum of a cap or, where `site` is not NONE, all those in a site taken together. */
typedef struct {
    Charge charge; /* with an amount of one unit */
    int site;
    int now;          /* in units, as is the next */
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
    Counters divisors; /* by the label of a resource: of all its requests */
} Builder;

static void find_divisors(Builder *builder)
{
    const Cluster *cluster = builder->cluster;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Amounts requests = registry_amounts(cluster->registry, cluster_requests(cluster, w));
        for (int i = 0; i < requests.count; i++) {
            Quantity *divisor = counters_at(&builder->divisors, (uint64_t)requests.items[i].name);
            *divisor = greatest_divisor(*divisor, requests.items[i].quantity);
        }
    }
}

static long long unit_of(const Builder *builder, const Charge *charge)
{
    if (cap_counts_replicas(charge->cap))
        return 1;
    long long unit =
        greatest_divisor(counters_get(&builder->divisors, (uint64_t)charge->owner), charge->amount);
    while (charge->limit / unit > MOST_UNITS)
        unit *= 2;
    return unit;
}

/* NULL if the programme leaves that sum out. A site's nodes may differ in their resources, so those
 * count only on a node that is told apart. */
static Count *count_of(Builder *builder, const Charge *charge, int site)
{
    const Level level = cap_info(charge->cap)->level;
    const bool alone =
        level == LEVEL_COUNT || builder->programme->blocks->sites.items[site].inside[level];
    if (!detail_counts(builder->detail, charge) || (!alone && charge->cap == CAP_RESOURCE))
        return NULL;
    const int key[] = {charge->cap, charge->owner, alone ? charge->domain : NO_DOMAIN,
                       alone ? NONE : site};
    const int index = keymap_intern(&builder->index, key, sizeof key, builder->count);
    if (index == builder->count) {
        Count count = {*charge, key[3], 0, 0, NONE, NONE, NONE};
        count.charge.amount = unit_of(builder, charge);
        ARRAY_PUSH(builder->counts, builder->count, builder->capacity, count);
    }
    return &builder->counts[index];
}

/* One that is above the limit by itself need not be counted any further. */
static int units_of(const Count *count, const Charge *charge)
{
    const long long units = charge->amount / count->charge.amount;
    return units > MOST_UNITS ? MOST_UNITS + 1 : (int)units;
}

/* For one that runs, or has paid its quota. On a GPU a group counts by the first that is there. */
static void count_present(Builder *builder, int workload)
{
    const Cluster *cluster = builder->cluster;
    const Blocks *blocks = builder->programme->blocks;
    const Slot at = cluster->at[workload];
    bool first_on_gpu = true;
    for (int m = cluster_members(cluster, workload).first; m < workload; m++)
        first_on_gpu &= cluster->at[m].gpu != at.gpu;
    Charge charges[MAX_CHARGES];
    const bool runs = !slot_pending(at);
    for (int i = (runs ? caps_charges : caps_quota_charges)(cluster, workload, at, charges);
         i-- > 0;) {
        Count *count = charges[i].cap != CAP_PER_GPU || first_on_gpu
                           ? count_of(builder, &charges[i], runs ? blocks->sites.of[at.gpu] : NONE)
                           : NULL;
        if (!count || count->now > INT_MAX / 2)
            continue;
        count->now += units_of(count, &charges[i]);
        if (!runs || !blocks->classes->items[blocks->classes->of[workload]].actions)
            count->staying += units_of(count, &charges[i]);
    }
}

static int limit_of(const Builder *builder, const Count *count)
{
    const int limit = (int)(count->charge.limit / count->charge.amount);
    if (count->site == NONE)
        return limit;
    const Site *site = &builder->programme->blocks->sites.items[count->site];
    const double most = (double)limit * site->domains[cap_info(count->charge.cap)->level];
    /* Those above a limit now may stay. */
    return (int)fmin(INT_MAX, most + fmax(0, count->now - limit));
}

/* What a column does to a sum. */
typedef struct {
    int column;
    int units;
    bool stays; /* to the end */
    bool arrives;
    int wave;
} Entry;

static void put(Builder *builder, int *row, double most, Entry entry)
{
    Mip *mip = &builder->programme->mip;
    if (*row == NONE)
        *row = mip_add_row(mip, -INFINITY, most);
    mip_set(mip, *row, entry.column, entry.units);
}

static void count_column(Builder *builder, Count *count, Entry entry)
{
    const int limit = limit_of(builder, count);
    if (entry.stays)
        put(builder, &count->row, limit - count->staying, entry);
    if (!entry.arrives || count->site != NONE)
        return;
    if (entry.stays && count->now > limit)
        put(builder, &count->arrivals_row, limit, entry);
    /* In the first wave nothing has left yet. */
    if (builder->programme->scope.waves && entry.wave == 1)
        put(builder, &count->first_row, max_int(0, limit - count->now), entry);
}

/* A column that is 1 if any member of the group ends on this GPU. */
static void count_member(Builder *builder, Count *count, int column, int workload, bool arrives)
{
    Programme *programme = builder->programme;
    const int key[] = {-1, cluster_members(builder->cluster, workload).first, count->charge.domain,
                       arrives, 0};
    const int any = keymap_intern(&builder->index, key, sizeof key, programme->mip.column_count);
    if (any == programme->mip.column_count) {
        programme_add_use(programme, &USE(USE_TOTAL, .wave = 0), 1);
        count_column(builder, count, (Entry){any, 1, true, arrives, 0});
    }
    const int row = mip_add_row(&programme->mip, -INFINITY, 0);
    mip_set(&programme->mip, row, column, 1);
    mip_set(&programme->mip, row, any, -1);
}

static void add_to_limits(Builder *builder, int column, int workload, int site, bool stays)
{
    const Cluster *cluster = builder->cluster;
    const Use use = builder->programme->uses[column];
    const Workload *own = &cluster->workloads[workload];
    const Slot from = cluster->at[workload];
    Slot to = slot_at(builder->programme->blocks->sites.items[site].sample, 0);
    to.mark = use.type == USE_KEEP ? from.mark : MARK_NONE;
    Charge charges[MAX_CHARGES];
    for (int i = 0, end = caps_charges(cluster, workload, to, charges); i < end; i++) {
        const Cap cap = charges[i].cap;
        Count *count = count_of(builder, &charges[i], site);
        const bool arrives =
            use.type == USE_ASSIGN && !caps_move_is_free(cluster, cap, from.gpu, to.gpu);
        if (count && stays && cap == CAP_PER_GPU && own->group != NO_LABEL && !own->same_gpu &&
            count->site == NONE)
            count_member(builder, count, column, workload, arrives);
        else if (count && (cap != CAP_PER_GPU || cluster_leads(cluster, workload)))
            count_column(builder, count,
                         (Entry){column, units_of(count, &charges[i]), stays, arrives, use.wave});
    }
}

/* What is above a limit may stay, but then nothing may join it. Of replicas, that is crowding. */
static void allow_excess(Builder *builder, const Count *count)
{
    Programme *programme = builder->programme;
    const int limit = limit_of(builder, count);
    const int excess = count->now - limit;
    const bool crowds = cap_counts_replicas(count->charge.cap);
    if (count->site != NONE || excess <= 0)
        return;
    if (count->row == NONE) {
        programme->base.of[TERM_CROWDING] += crowds * max_int(0, count->staying - limit);
        return;
    }
    programme_add_use(programme, &USE(USE_TOTAL, .term[TERM_CROWDING] = crowds), excess);
    programme_add(programme, count->row, -1);
    if (count->arrivals_row == NONE)
        return;
    const int row = mip_add_row(&programme->mip, -INFINITY, 0);
    programme_add(programme, row, 1);
    programme_add_use(programme, &USE(USE_TOTAL, .wave = 0), 1);
    programme_add(programme, row, -excess);
    programme_add(programme, count->arrivals_row, limit);
}

/* A node that is closed has no resources to give. This only tightens the relaxation. */
static void add_closing(Builder *builder, const Count *count)
{
    Programme *programme = builder->programme;
    const int index = count->charge.cap == CAP_RESOURCE && count->row != NONE
                          ? programme->pool_of_node[count->charge.domain]
                          : NONE;
    const NodePool *pool = index == NONE ? NULL : &programme->node_pools[index];
    if (pool && pool->nodes == 1 && pool->first_use < pool->end_use &&
        programme->uses[pool->first_use].type == USE_CLOSE)
        mip_set(&programme->mip, count->row, pool->first_use, limit_of(builder, count));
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
        !cluster_leads(builder->cluster, workload) ||
        !detail_has_service(builder->detail, builder->cluster, workload))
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
    find_divisors(&builder);
    for (int w = 0; w < cluster->workload_count; w++) {
        if ((!slot_pending(cluster->at[w]) || cluster->workloads[w].quota_paid) &&
            detail_has(detail, cluster, w))
            count_present(&builder, w);
    }
    for (int column = 0, end = programme->mip.column_count; column < end; column++)
        add_column(&builder, column);
    for (int i = 0; i < builder.count; i++) {
        add_closing(&builder, &builder.counts[i]);
        allow_excess(&builder, &builder.counts[i]);
    }
    free(builder.counts);
    keymap_free(&builder.index);
    counters_free(&builder.divisors);
}
