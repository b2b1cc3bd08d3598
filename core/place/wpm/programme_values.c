/* Between placements and the values of the programme's columns. */
#include <stdlib.h>

#include "core/place/wpm/layout.h"
#include "core/place/wpm/programme.h"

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
    bool *repartitioned = find_repartitioned(programme, at);
    bool expressed = true;
    for (int i = 0; expressed && i < programme->workload_count; i++) {
        const Slot slot = at[programme->workloads[i]];
        expressed =
            slot_pending(slot) || encode_workload(programme, i, slot, repartitioned[slot.gpu], x);
    }
    free(repartitioned);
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
