#include "core/mip/reduced_mip.h"

#include <stdlib.h>

enum { MAX_PASSES = 8, DROPPED = -1 };

/* The least and the most that each row can sum to. */
static void measure_rows(const Mip *mip, const MipColumn *columns, MipRange *reach)
{
    for (int r = 0; r < mip->row_count; r++)
        reach[r] = (MipRange){0, 0};
    for (int e = 0; e < mip->entry_count; e++) {
        const MipEntry *entry = &mip->entries[e];
        const double low = entry->value * columns[entry->column].lower;
        const double high = entry->value * columns[entry->column].upper;
        reach[entry->row].lower += low < high ? low : high;
        reach[entry->row].upper += low < high ? high : low;
    }
}

/* Lowers the upper bounds that the rows imply. Returns whether any fell. */
static bool propagate(const Mip *mip, MipColumn *columns, const MipRange *reach)
{
    bool changed = false;
    for (int e = 0; e < mip->entry_count; e++) {
        const MipEntry *entry = &mip->entries[e];
        MipColumn *column = &columns[entry->column];
        const double room = entry->value > 0
                                ? mip->rows[entry->row].upper - reach[entry->row].lower
                                : reach[entry->row].upper - mip->rows[entry->row].lower;
        if (room >= 0 && fabs(entry->value) * (column->upper - column->lower) > room) {
            column->upper = column->lower + floor(room / fabs(entry->value));
            changed = true;
        }
    }
    return changed;
}

typedef struct {
    Mip mip;
    int *column_of; /* by original column, or DROPPED */
    double *cost;
    double fixed_cost;
} ReducedMip;

/* False if some row cannot be met. */
static bool extract(const Mip *mip, const MipColumn *columns, const MipRange *reach,
                    ReducedMip *reduced)
{
    double *fixed = alloc_array(mip->row_count, sizeof *fixed);
    int *row_of = alloc_filled(mip->row_count, DROPPED);
    for (int e = 0; e < mip->entry_count; e++)
        fixed[mip->entries[e].row] += mip->entries[e].value * columns[mip->entries[e].column].lower;
    bool possible = true;
    for (int r = 0; r < mip->row_count; r++) {
        const MipRange row = mip->rows[r];
        possible &= reach[r].lower <= row.upper && reach[r].upper >= row.lower;
        if (reach[r].lower < row.lower || reach[r].upper > row.upper)
            row_of[r] = mip_add_row(&reduced->mip, row.lower - fixed[r], row.upper - fixed[r]);
    }
    for (int e = 0; e < mip->entry_count; e++) {
        const MipEntry *entry = &mip->entries[e];
        if (row_of[entry->row] != DROPPED && reduced->column_of[entry->column] != DROPPED)
            mip_set(&reduced->mip, row_of[entry->row], reduced->column_of[entry->column],
                    entry->value);
    }
    for (int c = 0; c < mip->column_count; c++) {
        if (reduced->column_of[c] == DROPPED)
            continue;
        MipColumn *column = &reduced->mip.columns[reduced->column_of[c]];
        const int source = columns[c].source;
        column->source =
            source == MIP_NO_ROW || row_of[source] == DROPPED ? MIP_NO_ROW : row_of[source];
        column->tie_cost = columns[c].tie_cost;
    }
    free(fixed);
    free(row_of);
    return possible;
}

static bool reduce(const Mip *mip, MipColumn *columns, const double *cost, ReducedMip *reduced)
{
    MipRange *reach = alloc_array(mip->row_count, sizeof *reach);
    measure_rows(mip, columns, reach);
    for (int pass = 0; pass < MAX_PASSES && propagate(mip, columns, reach); pass++)
        measure_rows(mip, columns, reach);
    bool possible = true;
    for (int c = 0; c < mip->column_count; c++) {
        const double width = columns[c].upper - columns[c].lower;
        possible &= width >= 0;
        reduced->fixed_cost += cost[c] * columns[c].lower;
        reduced->column_of[c] = width > 0 ? mip_add_column(&reduced->mip, width, true) : DROPPED;
        if (width > 0)
            reduced->cost[reduced->column_of[c]] = cost[c];
    }
    possible = possible && extract(mip, columns, reach, reduced);
    free(reach);
    return possible;
}

bool reduced_mip_branch(const Mip *mip, MipColumn *columns, const double *cost, MipEffort effort,
                        double *x, MipResult *result, Error *error)
{
    ReducedMip reduced = {.column_of = alloc_array(mip->column_count, sizeof(int)),
                          .cost = alloc_array(mip->column_count, sizeof(double))};
    double *extra = alloc_array(mip->column_count, sizeof *extra);
    bool solved = true;
    *result = (MipResult){MIP_INFEASIBLE, false, INFINITY, 0};
    if (reduce(mip, columns, cost, &reduced)) {
        effort.enough -= reduced.fixed_cost;
        solved = mip_branch(&reduced.mip, reduced.cost, &effort, extra, result, error);
        result->bound += reduced.fixed_cost;
    }
    for (int c = 0; solved && result->found && c < mip->column_count; c++)
        x[c] =
            columns[c].lower + (reduced.column_of[c] == DROPPED ? 0 : extra[reduced.column_of[c]]);
    mip_free(&reduced.mip);
    free(reduced.column_of);
    free(reduced.cost);
    free(extra);
    return solved;
}
