/* Many small allocations with stable addresses, all released together. Start from {0}. */
#ifndef CORE_BASE_ARENA_H
#define CORE_BASE_ARENA_H

#include <stddef.h>

typedef struct {
    struct ArenaChunk *chunk;
} Arena;

/* Zeroed, and aligned for pointers and doubles. */
void *arena_alloc(Arena *arena, size_t size) __attribute__((returns_nonnull));
/* A copy of the string; NULL gives NULL. */
const char *arena_string(Arena *arena, const char *string);
void arena_free(Arena *arena);

#endif
