#include "core/base/arena.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/alloc.h"

enum { CHUNK_WORDS = 2048 };

typedef struct ArenaChunk {
    struct ArenaChunk *previous;
    size_t used;
    size_t capacity;
    double words[];
} Chunk;

void *arena_alloc(Arena *arena, size_t size)
{
    const size_t words = (size + sizeof(double) - 1) / sizeof(double);
    Chunk *chunk = arena->chunk;
    if (!chunk || chunk->used + words > chunk->capacity) {
        const size_t capacity = words > CHUNK_WORDS ? words : CHUNK_WORDS;
        chunk = alloc_array(1, sizeof *chunk + capacity * sizeof(double));
        chunk->previous = arena->chunk;
        chunk->capacity = capacity;
        arena->chunk = chunk;
    }
    chunk->used += words;
    return chunk->words + (chunk->used - words);
}

const char *arena_string(Arena *arena, const char *string)
{
    if (!string)
        return NULL;
    const size_t size = strlen(string) + 1;
    return memcpy(arena_alloc(arena, size), string, size);
}

void arena_free(Arena *arena)
{
    while (arena->chunk) {
        Chunk *previous = arena->chunk->previous;
        free(arena->chunk);
        arena->chunk = previous;
    }
}
