#include "core/base/alloc.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

static void (*exhaustion_handler)(void);

void alloc_on_exhaustion(void (*handler)(void))
{
    exhaustion_handler = handler;
}

_Noreturn void alloc_exhausted(void)
{
    if (exhaustion_handler)
        exhaustion_handler();
    abort();
}

void *alloc_array(size_t count, size_t size)
{
    void *items = calloc(count ? count : 1, size);
    if (!items)
        alloc_exhausted();
    return items;
}

void *alloc_copy(const void *items, size_t count, size_t size)
{
    void *copy = alloc_array(count, size);
    if (count)
        memcpy(copy, items, count * size);
    return copy;
}

int *alloc_filled(size_t count, int value)
{
    int *items = alloc_array(count, sizeof *items);
    for (size_t i = 0; i < count; i++)
        items[i] = value;
    return items;
}

char *alloc_string(const char *string)
{
    return alloc_copy(string, strlen(string) + 1, 1);
}

void *alloc_reserve(void *items, int *capacity, int needed, size_t size)
{
    if (items && needed <= *capacity)
        return items;
    if (needed > INT_MAX / 2)
        alloc_exhausted();
    const int grown = max_int(8, max_int(needed, *capacity + *capacity / 2));
    void *moved = realloc(items, (size_t)grown * size);
    if (!moved)
        alloc_exhausted();
    *capacity = grown;
    return moved;
}
