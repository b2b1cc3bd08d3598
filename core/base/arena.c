#include "core/base/arena.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/alloc.h"

enum { CHUNK_BYTES = 16384 };

typedef struct ArenaChunk {
    struct ArenaChunk *previous;
    size_t used;
    size_t capacity;
    _Alignas(double) char bytes[];
} Chunk;

static inline void *take(Arena *arena, size_t size, size_t alignment)
{
    Chunk *chunk = arena->chunk;
    size_t at = chunk ? (chunk->used + alignment - 1) / alignment * alignment : 0;
    if (!chunk || at + size > chunk->capacity) {
        const size_t capacity = size > CHUNK_BYTES ? size : CHUNK_BYTES;
        chunk = alloc_array(1, sizeof *chunk + capacity);
        chunk->previous = arena->chunk;
        chunk->capacity = capacity;
        arena->chunk = chunk;
        at = 0;
    }
    chunk->used = at + size;
    return chunk->bytes + at;
}

void *arena_alloc(Arena *arena, size_t size)
{
    return take(arena, size, sizeof(double));
}

const char *arena_string(Arena *arena, const char *string)
{
    if (!string)
        return NULL;
    const size_t length = strlen(string);
    return memcpy(take(arena, length + 1, 1), string, length);
}

void arena_free(Arena *arena)
{
    while (arena->chunk) {
        Chunk *previous = arena->chunk->previous;
        free(arena->chunk);
        arena->chunk = previous;
    }
}
