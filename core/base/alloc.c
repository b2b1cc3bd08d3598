#include "core/base/alloc.h"

#include <limits.h>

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

static void *accept_block(void *block)
{
    if (!block)
        alloc_exhausted();
    return block;
}

void *alloc_array(size_t count, size_t size)
{
    return accept_block(calloc(count ? count : 1, size));
}

void *alloc_resize(void *items, size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count ? count : 1, size, &bytes))
        alloc_exhausted();
    return accept_block(realloc(items, bytes));
}

void *alloc_copy(const void *items, size_t count, size_t size)
{
    void *copy = alloc_resize(NULL, count, size);
    if (count)
        memcpy(copy, items, count * size);
    return copy;
}

int *alloc_filled(size_t count, int value)
{
    int *items = alloc_resize(NULL, count, sizeof *items);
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
    *capacity = max_int(8, max_int(needed, *capacity + *capacity / 2));
    return alloc_resize(items, (size_t)*capacity, size);
}
