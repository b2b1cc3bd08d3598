/* Allocation that never returns NULL. Everything here is released with free(). */
#ifndef CORE_BASE_ALLOC_H
#define CORE_BASE_ALLOC_H

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))
/* Past the last item. An empty array may be NULL, to which C lets nothing be added. */
#define END_OF(items, count) ((count) ? (items) + (count) : (items))
#define PRINTF_LIKE(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

/* For a local that has its value from the start: `release` gets its address when the block ends.
 * AUTO_FREE is for a pointer to free(). Not under mip_glpk_guard, whose longjmp skips them. */
#define AUTO(release) __attribute__((cleanup(release)))
#define AUTO_FREE AUTO(alloc_free_at)

static inline void alloc_free_at(const void *pointer)
{
    void *block;
    memcpy(&block, pointer, sizeof block);
    free(block);
}

/* Sets what runs when memory runs out. It must not return; without one, the process aborts. */
void alloc_on_exhaustion(void (*handler)(void));
_Noreturn void alloc_exhausted(void);

/* Zeroed. A count of 0 still gives a pointer that can be freed. */
void *alloc_array(size_t count, size_t size) __attribute__((returns_nonnull));
void *alloc_copy(const void *items, size_t count, size_t size) __attribute__((returns_nonnull));
int *alloc_filled(size_t count, int value) __attribute__((returns_nonnull));
char *alloc_string(const char *string) __attribute__((returns_nonnull));

/* Both return `items`, which may be NULL, moved if need be. New room is not zeroed. The second
 * leaves room to spare, and does nothing while there is enough. */
void *alloc_resize(void *items, size_t count, size_t size) __attribute__((returns_nonnull));
void *alloc_reserve(void *items, int *capacity, int needed, size_t size)
    __attribute__((returns_nonnull));

/* Appends a value to a growable array, given as three lvalues. */
#define ARRAY_PUSH(items, count, capacity, ...)                                        \
    do {                                                                               \
        if (!(items) || (count) >= (capacity))                                         \
            (items) = alloc_reserve(items, &(capacity), (count) + 1, sizeof *(items)); \
        (items)[count] = (__VA_ARGS__);                                                \
        (count)++;                                                                     \
    } while (0)

static inline int min_int(int a, int b)
{
    return a < b ? a : b;
}

static inline long long greatest_divisor(long long a, long long b)
{
    return b ? greatest_divisor(b, a % b) : a;
}

static inline int max_int(int a, int b)
{
    return a > b ? a : b;
}

#endif
