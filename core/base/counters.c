#include "core/base/counters.h"

#include "core/base/alloc.h"

typedef struct Counter {
    uint64_t key; /* 0 marks an empty entry */
    long long value;
} Counter;

Counters counters_copy(const Counters *counters)
{
    Counters copy = *counters;
    if (copy.entries)
        copy.entries = alloc_copy(counters->entries, counters->capacity, sizeof(Counter));
    return copy;
}

void counters_free(Counters *counters)
{
    free(counters->entries);
    *counters = (Counters){0};
}

/* The key's entry, or the empty one where it belongs. */
static Counter *find(const Counters *counters, uint64_t key)
{
    for (size_t at = (key ^ key >> 29) * 0x9E3779B97F4A7C15U >> 36;; at++) {
        Counter *entry = &counters->entries[at & (counters->capacity - 1)];
        if (entry->key == key || !entry->key)
            return entry;
    }
}

static void grow(Counters *counters)
{
    const Counters old = *counters;
    counters->capacity = old.capacity ? 4 * old.capacity : 64;
    counters->entries = alloc_array(counters->capacity, sizeof(Counter));
    for (size_t i = 0; i < old.capacity; i++) {
        if (old.entries[i].key)
            *find(counters, old.entries[i].key) = old.entries[i];
    }
    free(old.entries);
}

long long *counters_at(Counters *counters, uint64_t key)
{
    if (3 * counters->used >= 2 * counters->capacity)
        grow(counters);
    Counter *entry = find(counters, key);
    counters->used += !entry->key;
    entry->key = key;
    return &entry->value;
}

long long counters_get(const Counters *counters, uint64_t key)
{
    return counters->used ? find(counters, key)->value : 0;
}
