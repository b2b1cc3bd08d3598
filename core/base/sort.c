#include "core/base/sort.h"

#include <stdlib.h>

static int order_of(double a, double b)
{
    return (a > b) - (a < b);
}

static int compare_ints(const void *left, const void *right)
{
    return order_of(*(const int *)left, *(const int *)right);
}

static int compare_doubles(const void *left, const void *right)
{
    return order_of(*(const double *)left, *(const double *)right);
}

static int compare_keyed(const void *left, const void *right)
{
    const Keyed *a = left;
    const Keyed *b = right;
    return a->key != b->key ? order_of(a->key, b->key) : order_of(a->index, b->index);
}

void sort_ints(int *values, int count)
{
    if (count > 1)
        qsort(values, (size_t)count, sizeof *values, compare_ints);
}

void sort_doubles(double *values, int count)
{
    if (count > 1)
        qsort(values, (size_t)count, sizeof *values, compare_doubles);
}

void sort_keyed(Keyed *items, int count)
{
    if (count > 1)
        qsort(items, (size_t)count, sizeof *items, compare_keyed);
}
