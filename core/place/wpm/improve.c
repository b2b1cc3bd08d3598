#include "core/place/wpm/improve.h"

#include <stdlib.h>

#include "core/base/rng.h"
#include "core/mip/mip_branch.h"

enum { WEIGHT_PER_SPARE_SLICE = 8, FIXED = -1 };

typedef struct {
    int gpus;     /* in a round */
    int nodes;    /* of branch and bound, in a round */
    int patience; /* rounds without gain, for every ten GPUs in the cluster */
} Reach;

/* Small rounds are quick. Larger ones can gather a GPU's worth of room that is spread thin. */
static const Reach reaches[] = {{6, 100, 30}, {12, 400, 6}, {24, 1600, 1}};

/* The programme with most columns fixed and taken out. */
typedef struct {
    Mip mip;
    int *column_of; /* by the programme's column, or FIXED */
    double *cost;
    double *x;
} Part;

/* A GPU in use is drawn the more often the more room it has, since room is what saves GPUs. */
static int draw_weight(const WpmProgramme *programme, const double *x, int gpu)
{
    int weight = 1;
    for (int b = programme->bins.first_of[gpu]; b < programme->bins.first_of[gpu + 1]; b++) {
        const BinColumns *columns = &programme->of_bin[b];
        if (x[columns->used] > 0.5)
            weight += 1 + WEIGHT_PER_SPARE_SLICE * (int)x[columns->spare_memory];
    }
    return weight;
}

static void draw_gpus(const WpmProgramme *programme, const double *x, int wanted, Rng *rng,
                      bool *chosen)
{
    const int count = programme->cluster->gpu_count;
    int *weights = alloc_array(count, sizeof *weights);
    int total = 0;
    for (int g = 0; g < count; g++) {
        chosen[g] = false;
        total += weights[g] = draw_weight(programme, x, g);
    }
    for (int drawn = 0; drawn < wanted; drawn++) {
        int gpu = 0;
        for (int ticket = rng_below(rng, total); ticket >= weights[gpu]; gpu++)
            ticket -= weights[gpu];
        chosen[gpu] = true;
        total -= weights[gpu];
        weights[gpu] = 0;
    }
    free(weights);
}

static void release(const WpmProgramme *programme, const double *x, int column, Part *part)
{
    if (column == NO_COLUMN || part->column_of[column] != FIXED)
        return;
    const int added = part->column_of[column] = mip_add_column(&part->mip, 0, true);
    part->mip.columns[added] = programme->mip.columns[column];
    part->cost[added] = programme->cost[column];
    part->x[added] = x[column];
}

static void release_gpu(const WpmProgramme *programme, const double *x, int gpu, Part *part)
{
    release(programme, x, programme->gpu_used[gpu], part);
    for (int b = programme->bins.first_of[gpu]; b < programme->bins.first_of[gpu + 1]; b++) {
        const BinColumns *bin = &programme->of_bin[b];
        const int columns[] = {bin->used,         bin->spare_compute, bin->spare_memory,
                               bin->lost_compute, bin->lost_memory,   bin->has_compute};
        for (int i = 0; i < COUNT_OF(columns); i++)
            release(programme, x, columns[i], part);
    }
}

static int gpu_of(const WpmProgramme *programme, const double *x, int index)
{
    for (int b = 0; b < programme->bins.count; b++) {
        const int column = wpm_programme_assigned(programme, index, b);
        if (column != NO_COLUMN && x[column] > 0.5)
            return programme->bins.items[b].gpu;
    }
    return programme->cluster->at[programme->workloads[index]].gpu;
}

/* A workload that is pending or on a chosen GPU may go to any of them. */
static void release_workload(const WpmProgramme *programme, const double *x, const bool *chosen,
                             int index, Part *part)
{
    const int gpu = gpu_of(programme, x, index);
    if (gpu != NO_GPU && !chosen[gpu])
        return;
    const int home = programme->cluster->at[programme->workloads[index]].gpu;
    if (home != NO_GPU && chosen[home])
        release(programme, x, programme->stays[index], part);
    for (int b = 0; b < programme->bins.count; b++) {
        if (chosen[programme->bins.items[b].gpu])
            release(programme, x, wpm_programme_assigned(programme, index, b), part);
    }
}

/* Copies the rows that a released column enters, less what the fixed columns put into them. */
static void copy_rows(const Mip *whole, const double *x, Part *part)
{
    int *row_of = alloc_filled(whole->row_count, FIXED);
    for (const MipEntry *at = whole->entries; at != END_OF(whole->entries, whole->entry_count);
         at++) {
        if (part->column_of[at->column] == FIXED)
            continue;
        if (row_of[at->row] == FIXED)
            row_of[at->row] =
                mip_add_row(&part->mip, whole->rows[at->row].lower, whole->rows[at->row].upper);
        mip_set(&part->mip, row_of[at->row], part->column_of[at->column], at->value);
    }
    for (const MipEntry *at = whole->entries; at != END_OF(whole->entries, whole->entry_count);
         at++) {
        if (part->column_of[at->column] == FIXED && row_of[at->row] != FIXED)
            mip_add_constant(&part->mip, row_of[at->row], at->value * x[at->column]);
    }
    free(row_of);
}

static Part part_new(const WpmProgramme *programme, const double *x, const bool *chosen)
{
    const int columns = programme->mip.column_count;
    Part part = {.column_of = alloc_filled(columns, FIXED),
                 .cost = alloc_array(columns, sizeof(double)),
                 .x = alloc_array(columns, sizeof(double))};
    for (int g = 0; g < programme->cluster->gpu_count; g++) {
        if (chosen[g])
            release_gpu(programme, x, g, &part);
    }
    for (int i = 0; i < programme->workload_count; i++)
        release_workload(programme, x, chosen, i, &part);
    copy_rows(&programme->mip, x, &part);
    return part;
}

static void part_free(Part *part)
{
    mip_free(&part->mip);
    free(part->column_of);
    free(part->cost);
    free(part->x);
}

static bool improve_within(const WpmProgramme *programme, const Reach *reach, Work work, double *x,
                           Error *error)
{
    const int gpus = programme->cluster->gpu_count;
    const int patience = gpus > reach->gpus ? reach->patience * gpus / 10 : 0;
    const MipEffort effort = {.work = work, .node_limit = reach->nodes};
    bool *chosen = alloc_array(gpus, sizeof *chosen);
    Rng rng = {0};
    bool solved = true;
    for (int idle = 0; solved && idle < patience && !work_is_spent(work); idle++) {
        draw_gpus(programme, x, reach->gpus, &rng, chosen);
        Part part = part_new(programme, x, chosen);
        const double before = mip_value(&part.mip, part.cost, part.x);
        MipResult result;
        solved = mip_branch(&part.mip, part.cost, &effort, part.x, &result, error);
        if (solved && mip_value(&part.mip, part.cost, part.x) < before - 1e-6) {
            for (int c = 0; c < programme->mip.column_count; c++)
                x[c] = part.column_of[c] == FIXED ? x[c] : part.x[part.column_of[c]];
            idle = -1;
        }
        part_free(&part);
    }
    free(chosen);
    return solved;
}

bool improve_solution(const WpmProgramme *programme, Work work, double *x, Error *error)
{
    for (int i = 0; i < COUNT_OF(reaches); i++) {
        if (!improve_within(programme, &reaches[i], work, x, error))
            return false;
    }
    return true;
}
