#include "core/base/sort.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/alloc.h"

enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS, MOST_FOR_QSORT = 256 };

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

/* Bits that are in the same order as the numbers. Adding 0 turns -0 into 0. */
static uint64_t ordered_bits(double key)
{
    uint64_t bits;
    memcpy(&bits, &(double){key + 0.0}, sizeof bits);
    return bits >> 63 ? -bits : bits | (uint64_t)1 << 63;
}

/* Keeps equal keys in their order. On a large cluster it is several times as fast as qsort. */
static void radix_sort(Keyed *items, int count)
{
    uint64_t varying = 0;
    for (int i = 0; i < count; i++)
        varying |= ordered_bits(items[i].key) ^ ordered_bits(items[0].key);
    Keyed *spare = alloc_resize(NULL, count, sizeof *spare);
    Keyed *from = items;
    while (varying) {
        const int shift = __builtin_ctzll(varying);
        Keyed *to = from == items ? spare : items;
        int next[DIGITS + 1] = {0};
        for (int i = 0; i < count; i++)
            next[(ordered_bits(from[i].key) >> shift) % DIGITS + 1]++;
        for (int digit = 0; digit < DIGITS; digit++)
            next[digit + 1] += next[digit];
        for (int i = 0; i < count; i++)
            to[next[(ordered_bits(from[i].key) >> shift) % DIGITS]++] = from[i];
        varying &= ~((uint64_t)(DIGITS - 1) << shift);
        from = to;
    }
    memmove(items, from, (size_t)count * sizeof *items);
    free(spare);
}

void sort_keyed(Keyed *items, int count)
{
    bool by_index = true;
    for (int i = 1; i < count; i++)
        by_index &= items[i - 1].index <= items[i].index;
    if (by_index && count > MOST_FOR_QSORT)
        radix_sort(items, count);
    else if (count > 1)
        qsort(items, (size_t)count, sizeof *items, compare_keyed);
}
