/* Numbers by 64-bit keys, each 0 until it is changed. A KeyMap takes twice as long, and every new
 * board fills one of these. Start from {0} and release it with counters_free. */
#ifndef CORE_BASE_COUNTERS_H
#define CORE_BASE_COUNTERS_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    struct Counter *entries;
    size_t used;
    size_t capacity;
} Counters;

Counters counters_copy(const Counters *counters);
void counters_free(Counters *counters);

/* No key may be 0. The pointer is valid until the next call of counters_at. */
long long *counters_at(Counters *counters, uint64_t key);
long long counters_get(const Counters *counters, uint64_t key);

#endif
