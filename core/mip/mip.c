#include "core/mip/mip.h"

#include <stdlib.h>

static const double TOLERANCE = 1e-6;

int mip_add_row(Mip *mip, double lower, double upper)
{
    ARRAY_PUSH(mip->rows, mip->row_count, mip->row_capacity, (MipRange){lower, upper});
    return mip->row_count - 1;
}

int mip_add_column(Mip *mip, double upper)
{
    ARRAY_PUSH(mip->columns, mip->column_count, mip->column_capacity,
               (MipColumn){0, upper, MIP_NO_ROW, 0});
    return mip->column_count - 1;
}

void mip_set(Mip *mip, int row, int column, double value)
{
    if (value != 0)
        ARRAY_PUSH(mip->entries, mip->entry_count, mip->entry_capacity,
                   (MipEntry){row, column, value});
}

void mip_add_constant(Mip *mip, int row, double value)
{
    mip->rows[row].lower -= value;
    mip->rows[row].upper -= value;
}

void mip_free(Mip *mip)
{
    free(mip->rows);
    free(mip->columns);
    free(mip->entries);
    *mip = (Mip){0};
}

double mip_value(const Mip *mip, const double *cost, const double *x)
{
    double value = 0;
    for (int c = 0; c < mip->column_count; c++)
        value += cost[c] * x[c];
    return value;
}

static bool within(double value, double lower, double upper)
{
    return value >= lower - TOLERANCE && value <= upper + TOLERANCE;
}

bool mip_satisfied(const Mip *mip, const double *x)
{
    for (int c = 0; c < mip->column_count; c++) {
        const MipColumn *column = &mip->columns[c];
        if (!within(x[c], column->lower, column->upper) || x[c] != floor(x[c]))
            return false;
    }
    double *activity = alloc_array(mip->row_count, sizeof *activity);
    for (int e = 0; e < mip->entry_count; e++)
        activity[mip->entries[e].row] += mip->entries[e].value * x[mip->entries[e].column];
    bool satisfied = true;
    for (int r = 0; satisfied && r < mip->row_count; r++)
        satisfied = within(activity[r], mip->rows[r].lower, mip->rows[r].upper);
    free(activity);
    return satisfied;
}
