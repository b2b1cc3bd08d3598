/* An integer programme as plain data. Everything is minimised. */
#ifndef CORE_MIP_MIP_H
#define CORE_MIP_MIP_H

#include <math.h>

#include "core/base/error.h"
#include "core/base/work.h"

enum { MIP_NO_ROW = -1 };

/* An end that is not bounded is -INFINITY or INFINITY. */
typedef struct {
    double lower;
    double upper;
} MipRange;

typedef struct {
    double lower; /* both finite */
    double upper;
    /* Hints, which change no optimum. */
    int source;      /* the row that it takes from, or MIP_NO_ROW: see first_basis.h */
    double tie_cost; /* far below 1: what later objectives will charge for it */
} MipColumn;

typedef struct {
    int row;
    int column;
    double value;
} MipEntry;

/* Start from {0} and release it with mip_free. Bounds may be changed in place. */
typedef struct {
    MipRange *rows;
    MipColumn *columns;
    MipEntry *entries;
    int row_count;
    int column_count;
    int entry_count;

    int row_capacity;
    int column_capacity;
    int entry_capacity;
} Mip;

/* Both return the new index, from 0. A column's lower bound starts at 0, with no hints. */
int mip_add_row(Mip *mip, double lower, double upper);
int mip_add_column(Mip *mip, double upper);
/* At most once for each row and column. A zero is skipped. */
void mip_set(Mip *mip, int row, int column, double value);
/* Adds a term that no column stands for, by moving the row's bounds. */
void mip_add_constant(Mip *mip, int row, double value);
void mip_free(Mip *mip);

/* `cost` and `x` have a value for each column. */
double mip_value(const Mip *mip, const double *cost, const double *x);
bool mip_satisfied(const Mip *mip, const double *x);

typedef enum {
    MIP_OPTIMAL,
    MIP_INFEASIBLE,
    MIP_STOPPED, /* by a limit on nodes or work, or `enough` */
} MipOutcome;

#endif
