#include "core/base/alloc.h"

#include <limits.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

enum { MEGABYTE = 1 << 20, MAPPED_BYTES = 12 * MEGABYTE };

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

/* It is only advice, so a refusal does not matter. */
static inline void advise(void *block, size_t size, int advice)
{
    const size_t offset = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
    madvise((char *)block - offset, offset + size, advice);
}

void alloc_tune(void)
{
#ifdef __GLIBC__
    /* A plan makes and frees many arrays of a few megabytes. Using their memory again is quicker
     * than getting new pages, but larger blocks would leave large holes. */
    mallopt(M_MMAP_THRESHOLD, MAPPED_BYTES);
    mallopt(M_TRIM_THRESHOLD, 64 * MEGABYTE);
    mallopt(M_TOP_PAD, 4 * MEGABYTE);
    /* Each thread's own heap would take 64 MB of a limited address space. */
    struct rlimit space;
    if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY)
        mallopt(M_ARENA_MAX, 1);
#endif
#ifdef MADV_POPULATE_WRITE
    /* A small plan needs about this much, and gets it sooner at once than page by page. */
    void *first = alloc_resize(NULL, MEGABYTE, 1);
    advise(first, MEGABYTE, MADV_POPULATE_WRITE);
    free(first);
#endif
}

static void *accept_block(void *block, size_t size)
{
    if (!block)
        alloc_exhausted();
#ifdef MADV_HUGEPAGE
    /* On a large cluster, page faults would otherwise take a tenth of the time. */
    if (size > (size_t)2 * MEGABYTE)
        advise(block, size, MADV_HUGEPAGE);
#else
    (void)size;
#endif
    return block;
}

void *alloc_array(size_t count, size_t size)
{
    return accept_block(calloc(count ? count : 1, size), count * size);
}

void *alloc_resize(void *items, size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count ? count : 1, size, &bytes))
        alloc_exhausted();
    return accept_block(realloc(items, bytes), bytes);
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
    /* An array that has come this far gets a mapping of its own, which grows without copying. */
    if (items && (size_t)*capacity * size > MEGABYTE)
        *capacity = max_int(*capacity, (int)(MAPPED_BYTES / size) + 1);
    return alloc_resize(items, (size_t)*capacity, size);
}
