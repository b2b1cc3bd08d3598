#include "core/place/wpm/programme.h"

#include <stdlib.h>

#include "core/problem/counting.h"

/* Leaving a slice on a drained GPU costs this many times more than any other choice. */
enum { STRANDING_FACTOR = 16, NO_ROW = -1 };

/* The rows that a workload enters when it goes into a bin. */
typedef struct {
    int compute;
    int memory;
} BinRows;

/* For a GPU, real or imaginary: a row for each use of the media engines that allows no second. */
typedef struct {
    int of[MEDIA_NONE + 1];
} MediaRows;

typedef struct {
    WpmProgramme *programme;
    const WpmWeights *weights;
    BinRows *bin_rows;
    MediaRows *media_rows; /* by GPU, real and then imaginary */
    bool media_claimed[MEDIA_NONE + 1];
} Builder;

/* Slack is whole too, so that rounding a solution cannot take it off a row. */
static int add_column(WpmProgramme *programme, double upper, double cost)
{
    const int column = mip_add_column(&programme->mip, upper);
    programme->cost =
        alloc_reserve(programme->cost, &programme->cost_capacity, column + 1, sizeof(double));
    programme->cost[column] = cost;
    return column;
}

/* lower <= a + factor * b <= upper */
static int relate(Mip *mip, double lower, int a, double factor, int b, double upper)
{
    const int row = mip_add_row(mip, lower, upper);
    mip_set(mip, row, a, 1);
    mip_set(mip, row, b, factor);
    return row;
}

static MediaRows *media_rows_of(const Builder *builder, int gpu, bool imaginary)
{
    return &builder->media_rows[2 * gpu + imaginary];
}

static void add_media_rows(const Builder *builder, int gpu, bool imaginary, int used)
{
    Mip *mip = &builder->programme->mip;
    MediaRows *rows = media_rows_of(builder, gpu, imaginary);
    for (MediaUse use = MEDIA_PLAIN; use <= MEDIA_NONE; use++) {
        rows->of[use] = builder->media_claimed[use] ? mip_add_row(mip, -INFINITY, 0) : NO_ROW;
        if (rows->of[use] != NO_ROW)
            mip_set(mip, rows->of[use], used, -MODEL_MAX_SLICES);
    }
}

/* The claimant fills its row, and all that it cannot share with take one each. NO_COLUMN stands
 * for a workload that cannot leave. */
static void enter_media_rows(Mip *mip, const MediaRows *rows, MediaUse media, int column)
{
    for (MediaUse use = MEDIA_PLAIN; use <= MEDIA_NONE; use++) {
        if (rows->of[use] == NO_ROW || rules_media_compatible(use, media))
            continue;
        const int share = media == use ? MODEL_MAX_SLICES : 1;
        if (column == NO_COLUMN)
            mip_add_constant(mip, rows->of[use], share);
        else
            mip_set(mip, rows->of[use], column, share);
    }
}

static void find_media_claims(Builder *builder)
{
    const Cluster *cluster = builder->programme->cluster;
    for (int w = 0; w < cluster->workload_count; w++) {
        for (int m = 0; m < cluster->registry->model_count; m++) {
            const signed char *profile = &cluster_need(cluster, w)->profile_on[m];
            if (*profile < 0)
                continue;
            const MediaUse use = cluster->registry->models[m]->profiles[*profile].media;
            builder->media_claimed[use] |= !rules_media_compatible(use, use);
        }
    }
}

/* The bin-packing rows, with slack. An unused GPU is all slack: this ties x to y as the paper's
 * counting rows and its z do, and gives a tighter relaxation. */
static void add_capacity_rows(const Builder *builder, int b)
{
    WpmProgramme *programme = builder->programme;
    Mip *mip = &programme->mip;
    const Bin *bin = &programme->bins.items[b];
    BinColumns *columns = &programme->of_bin[b];
    columns->spare_compute = add_column(programme, bin->compute, 0);
    columns->spare_memory = add_column(programme, bin->memory, 0);
    builder->bin_rows[b].compute = mip_add_row(mip, bin->compute, bin->compute);
    builder->bin_rows[b].memory = mip_add_row(mip, bin->memory, bin->memory);
    mip_set(mip, builder->bin_rows[b].compute, columns->spare_compute, 1);
    mip_set(mip, builder->bin_rows[b].memory, columns->spare_memory, 1);
    relate(mip, bin->compute, columns->spare_compute, bin->compute, columns->used, INFINITY);
    relate(mip, bin->memory, columns->spare_memory, bin->memory, columns->used, INFINITY);
}

/* U >= u - v; and V >= v unless compute is left, which is what delta says. */
static void add_wastage_rows(const Builder *builder, int b)
{
    WpmProgramme *programme = builder->programme;
    Mip *mip = &programme->mip;
    const Bin *bin = &programme->bins.items[b];
    BinColumns *columns = &programme->of_bin[b];
    columns->lost_compute = add_column(programme, bin->compute, builder->weights->waste);
    columns->lost_memory = add_column(programme, bin->memory, builder->weights->waste);
    columns->has_compute = add_column(programme, 1, 0);
    mip_set(mip, relate(mip, 0, columns->lost_compute, -1, columns->spare_compute, INFINITY),
            columns->spare_memory, 1);
    relate(mip, 0, columns->spare_compute, -1, columns->has_compute, INFINITY);
    relate(mip, -INFINITY, columns->spare_compute, -bin->compute, columns->has_compute, 0);
    mip_set(mip, relate(mip, 0, columns->lost_memory, -1, columns->spare_memory, INFINITY),
            columns->has_compute, bin->memory);
}

static void add_gpu(const Builder *builder, int gpu)
{
    WpmProgramme *programme = builder->programme;
    const WpmWeights *weights = builder->weights;
    programme->gpu_used[gpu] = add_column(programme, 1, weights->gpu);
    add_media_rows(builder, gpu, false, programme->gpu_used[gpu]);
    for (int b = programme->bins.first_of[gpu]; b < programme->bins.first_of[gpu + 1]; b++) {
        int *used = &programme->of_bin[b].used;
        *used = programme->gpu_used[gpu];
        if (programme->bins.items[b].imaginary) {
            *used = add_column(programme, 1, weights->gpu + weights->repartition);
            relate(&programme->mip, -INFINITY, *used, 1, programme->gpu_used[gpu], 1);
            add_media_rows(builder, gpu, true, *used);
        }
        add_capacity_rows(builder, b);
        add_wastage_rows(builder, b);
    }
}

static void add_fixed_workload(const Builder *builder, int workload)
{
    WpmProgramme *programme = builder->programme;
    const Slot at = programme->cluster->at[workload];
    programme->mip.columns[programme->gpu_used[at.gpu]].lower = 1;
    enter_media_rows(&programme->mip, media_rows_of(builder, at.gpu, false),
                     cluster_profile_at(programme->cluster, workload, at)->media, NO_COLUMN);
}

/* The variable that the paper's migration term uses but its programme lacks. */
static int add_stay(const Builder *builder, int workload, int row)
{
    WpmProgramme *programme = builder->programme;
    const Cluster *cluster = programme->cluster;
    const WpmWeights *weights = builder->weights;
    const Slot at = cluster->at[workload];
    const Profile *profile = cluster_profile_at(cluster, workload, at);
    const Wastage wastage = model_wastage(cluster_model(cluster, at.gpu), profile, at.start);
    const double dearest = fmax(1, weights->place + weights->gpu + weights->repartition +
                                       weights->migrate + weights->waste);
    const double cost = cluster->gpus[at.gpu].drained ? STRANDING_FACTOR * dearest * profile->memory
                                                      : weights->waste * (wastage_total(wastage));
    const int column = add_column(programme, 1, cost);
    mip_set(&programme->mip, row, column, 1);
    relate(&programme->mip, -INFINITY, column, -1, programme->gpu_used[at.gpu], 0);
    enter_media_rows(&programme->mip, media_rows_of(builder, at.gpu, false), profile->media,
                     column);
    return column;
}

static int add_assignment(const Builder *builder, int workload, int b, int row, double cost)
{
    WpmProgramme *programme = builder->programme;
    const Bin *bin = &programme->bins.items[b];
    const Profile *profile = cluster_profile(programme->cluster, workload, bin->gpu);
    if (!profile || profile->compute > bin->compute || profile->memory > bin->memory)
        return NO_COLUMN;
    /* Assumption 2: moving within a GPU that is repartitioned is free. */
    const bool at_home = bin->imaginary && bin->gpu == programme->cluster->at[workload].gpu;
    const int column = add_column(programme, 1, at_home ? 0 : cost);
    mip_set(&programme->mip, row, column, 1);
    mip_set(&programme->mip, builder->bin_rows[b].compute, column, profile->compute);
    mip_set(&programme->mip, builder->bin_rows[b].memory, column, profile->memory);
    enter_media_rows(&programme->mip, media_rows_of(builder, bin->gpu, bin->imaginary),
                     profile->media, column);
    return column;
}

static void add_workload(const Builder *builder, int index)
{
    WpmProgramme *programme = builder->programme;
    const Cluster *cluster = programme->cluster;
    const int workload = programme->workloads[index];
    const Slot at = cluster->at[workload];
    const int row = mip_add_row(&programme->mip, slot_pending(at) ? 0 : 1, 1);
    double cost;
    if (slot_pending(at)) {
        const Profile *profile = cluster_pending_profile(cluster, workload, NULL);
        cost = profile ? -builder->weights->place * profile->memory : 0;
        programme->offset -= cost;
        programme->stays[index] = NO_COLUMN;
    } else {
        cost = builder->weights->migrate * cluster_profile_at(cluster, workload, at)->memory;
        programme->stays[index] = add_stay(builder, workload, row);
    }
    int *assigned = &programme->assigned[(size_t)index * (size_t)programme->bins.count];
    for (int b = 0; b < programme->bins.count; b++)
        assigned[b] = add_assignment(builder, workload, b, row, cost);
}

static void add_workloads(const Builder *builder)
{
    WpmProgramme *programme = builder->programme;
    const Cluster *cluster = programme->cluster;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (programme->problem->movable[w])
            programme->workloads[programme->workload_count++] = w;
        else if (!slot_pending(cluster->at[w]))
            add_fixed_workload(builder, w);
    }
    programme->assigned =
        alloc_array((size_t)programme->workload_count * (size_t)programme->bins.count, sizeof(int));
    for (int i = 0; i < programme->workload_count; i++)
        add_workload(builder, i);
}

/* A cut that changes no solution: each workload left pending saves one GPU at the most. Without it
 * the relaxation uses a fraction of the last GPU, and the bound never closes. */
static void add_least_gpus(WpmProgramme *programme, int least)
{
    Mip *mip = &programme->mip;
    const int row = mip_add_row(mip, least, INFINITY);
    for (int g = 0; g < programme->cluster->gpu_count; g++)
        mip_set(mip, row, programme->gpu_used[g], 1);
    for (int b = 0; b < programme->bins.count; b++) {
        if (programme->bins.items[b].imaginary)
            mip_set(mip, row, programme->of_bin[b].used, 1);
    }
    for (int i = 0; i < programme->workload_count; i++) {
        if (programme->stays[i] != NO_COLUMN)
            continue;
        mip->rows[row].lower--;
        for (int b = 0; b < programme->bins.count; b++) {
            if (wpm_programme_assigned(programme, i, b) != NO_COLUMN)
                mip_set(mip, row, wpm_programme_assigned(programme, i, b), -1);
        }
    }
}

WpmProgramme wpm_programme_new(const Problem *problem, const WpmWeights *weights)
{
    const Cluster *cluster = problem->cluster;
    WpmProgramme programme = {.cluster = cluster,
                              .problem = problem,
                              .bins = bins_new(problem),
                              .workloads = alloc_array(cluster->workload_count, sizeof(int)),
                              .stays = alloc_array(cluster->workload_count, sizeof(int)),
                              .gpu_used = alloc_array(cluster->gpu_count, sizeof(int))};
    programme.of_bin = alloc_array(programme.bins.count, sizeof(BinColumns));
    Builder builder = {.programme = &programme,
                       .weights = weights,
                       .bin_rows = alloc_array(programme.bins.count, sizeof(BinRows)),
                       .media_rows = alloc_array(cluster->gpu_count, 2 * sizeof(MediaRows))};
    find_media_claims(&builder);
    for (int g = 0; g < cluster->gpu_count; g++)
        add_gpu(&builder, g);
    add_workloads(&builder);
    add_least_gpus(&programme, demand_least_gpus(problem));
    free(builder.bin_rows);
    free(builder.media_rows);
    return programme;
}

void wpm_programme_free(WpmProgramme *programme)
{
    bins_free(&programme->bins);
    mip_free(&programme->mip);
    free(programme->cost);
    free(programme->workloads);
    free(programme->assigned);
    free(programme->stays);
    free(programme->gpu_used);
    free(programme->of_bin);
    *programme = (WpmProgramme){0};
}

/* Between placements and the values of the programme's columns. */

enum { NO_BIN = -1 };

static int find_bin(const WpmProgramme *programme, int workload, Slot slot, bool imaginary)
{
    const Cluster *cluster = programme->cluster;
    const Bins *bins = &programme->bins;
    const SliceMask mask = model_mask(cluster_model(cluster, slot.gpu),
                                      cluster_profile_at(cluster, workload, slot), slot.start);
    for (int b = bins->first_of[slot.gpu]; b < bins->first_of[slot.gpu + 1]; b++) {
        if (bins->items[b].imaginary == imaginary && !(mask & ~bins->items[b].slices))
            return b;
    }
    return NO_BIN;
}

/* A GPU is repartitioned if an instance arrives outside its free partitions. The caller frees the
 * flags. */
static bool *find_repartitioned(const WpmProgramme *programme, const Slot *at)
{
    const Cluster *cluster = programme->cluster;
    bool *repartitioned = alloc_array(cluster->gpu_count, sizeof *repartitioned);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(at[w]) && !slot_equal(at[w], cluster->at[w]))
            repartitioned[at[w].gpu] |= find_bin(programme, w, at[w], false) == NO_BIN;
    }
    return repartitioned;
}

static bool encode_workload(const WpmProgramme *programme, int index, Slot slot, bool repartitioned,
                            double *x)
{
    const int workload = programme->workloads[index];
    if (!repartitioned && slot_equal(slot, programme->cluster->at[workload])) {
        x[programme->stays[index]] = x[programme->gpu_used[slot.gpu]] = 1;
        return true;
    }
    const int b = find_bin(programme, workload, slot, repartitioned);
    if (b == NO_BIN)
        return false;
    const Profile *profile = cluster_profile_at(programme->cluster, workload, slot);
    x[wpm_programme_assigned(programme, index, b)] = x[programme->of_bin[b].used] = 1;
    x[programme->of_bin[b].spare_compute] -= profile->compute;
    x[programme->of_bin[b].spare_memory] -= profile->memory;
    return true;
}

static void encode_slack(const Bin *bin, const BinColumns *columns, double *x)
{
    const double compute = x[columns->spare_compute] += bin->compute;
    const double memory = x[columns->spare_memory] += bin->memory;
    x[columns->has_compute] = compute > 0;
    x[columns->lost_compute] = fmax(0, compute - memory);
    x[columns->lost_memory] = compute > 0 ? 0 : memory;
}

bool wpm_programme_encode(const WpmProgramme *programme, const Slot *at, double *x)
{
    for (int c = 0; c < programme->mip.column_count; c++)
        x[c] = programme->mip.columns[c].lower;
    AUTO_FREE bool *repartitioned = find_repartitioned(programme, at);
    bool expressed = true;
    for (int i = 0; expressed && i < programme->workload_count; i++) {
        const Slot slot = at[programme->workloads[i]];
        expressed =
            slot_pending(slot) || encode_workload(programme, i, slot, repartitioned[slot.gpu], x);
    }
    for (int b = 0; b < programme->bins.count; b++)
        encode_slack(&programme->bins.items[b], &programme->of_bin[b], x);
    return expressed && mip_satisfied(&programme->mip, x);
}

static bool index_bin(const WpmProgramme *programme, const double *x, int b, Slot *at)
{
    const Cluster *cluster = programme->cluster;
    const Bin *bin = &programme->bins.items[b];
    LayoutItem items[MODEL_MAX_SLICES];
    int workloads[MODEL_MAX_SLICES];
    int count = 0;
    for (int i = 0; i < programme->workload_count; i++) {
        const int column = wpm_programme_assigned(programme, i, b);
        if (column == NO_COLUMN || x[column] < 0.5)
            continue;
        const Slot old = cluster->at[programme->workloads[i]];
        workloads[count] = programme->workloads[i];
        items[count++] = (LayoutItem){cluster_profile(cluster, programme->workloads[i], bin->gpu),
                                      old.gpu == bin->gpu ? old.start : LAYOUT_NO_START, 0};
    }
    if (count && !layout_find(cluster_model(cluster, bin->gpu), bin->slices,
                              programme->problem->goal, items, count))
        return false;
    for (int i = 0; i < count; i++)
        at[workloads[i]] = slot_at(bin->gpu, items[i].start);
    return true;
}

Slot *wpm_programme_decode(const WpmProgramme *programme, const double *x, Error *error)
{
    Slot *at = cluster_copy_placement(programme->cluster);
    for (int b = 0; b < programme->bins.count; b++) {
        if (index_bin(programme, x, b, at))
            continue;
        error_set(error, ERROR_INPUT,
                  "method wpm cannot plan for the %s: it assumes that workloads fit wherever their "
                  "slices add up, and this model's starts do not allow that; use --method exact",
                  cluster_model(programme->cluster, programme->bins.items[b].gpu)->name);
        free(at);
        return NULL;
    }
    return at;
}
