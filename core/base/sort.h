/* Sorts numbers into rising order. With a count of 0, they may be NULL. */
#ifndef CORE_BASE_SORT_H
#define CORE_BASE_SORT_H

void sort_ints(int *values, int count);
void sort_doubles(double *values, int count);

/* Something to be sorted by a number. */
typedef struct {
    double key;
    int index;
} Keyed;

/* Equal keys keep the order of their indices. */
void sort_keyed(Keyed *items, int count);

#endif
