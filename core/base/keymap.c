#include "core/base/keymap.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct KeyMapEntry {
    uint32_t hash; /* 0 marks an empty entry */
    uint32_t offset;
    uint32_t length;
    int value;
} Entry;

static uint32_t hash_of(const unsigned char *key, size_t length)
{
    uint64_t hash = 0xCBF29CE484222325U;
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ key[i]) * 0x100000001B3U;
    const uint32_t folded = (uint32_t)((hash * 0x9E3779B97F4A7C15U) >> 32);
    return folded ? folded : 1;
}

static Entry *find(const KeyMap *map, uint32_t hash, const void *key, size_t length)
{
    for (size_t at = hash;; at++) {
        Entry *entry = &map->entries[at & (map->capacity - 1)];
        if (!entry->hash || (entry->hash == hash && entry->length == length &&
                             memcmp(text_string(&map->keys) + entry->offset, key, length) == 0))
            return entry;
    }
}

static void grow(KeyMap *map)
{
    const size_t capacity = map->capacity ? map->capacity * 2 : 64;
    Entry *entries = alloc_array(capacity, sizeof *entries);
    for (size_t i = 0; i < map->capacity; i++) {
        if (!map->entries[i].hash)
            continue;
        size_t at = map->entries[i].hash;
        while (entries[at & (capacity - 1)].hash)
            at++;
        entries[at & (capacity - 1)] = map->entries[i];
    }
    free(map->entries);
    map->entries = entries;
    map->capacity = capacity;
}

int keymap_get(const KeyMap *map, const void *key, size_t length)
{
    if (!map->count)
        return -1;
    const Entry *entry = find(map, hash_of(key, length), key, length);
    return entry->hash ? entry->value : -1;
}

int keymap_intern(KeyMap *map, const void *key, size_t length, int value)
{
    if (map->count * 3 >= map->capacity * 2)
        grow(map);
    const uint32_t hash = hash_of(key, length);
    Entry *entry = find(map, hash, key, length);
    if (!entry->hash) {
        if (map->keys.length + length > UINT32_MAX)
            alloc_exhausted();
        *entry = (Entry){hash, (uint32_t)map->keys.length, (uint32_t)length, value};
        text_add_bytes(&map->keys, key, length);
        map->count++;
    }
    return entry->value;
}

int keymap_get_name(const KeyMap *map, const char *name)
{
    return keymap_get(map, name, strlen(name));
}

int keymap_intern_name(KeyMap *map, const char *name, int value)
{
    return keymap_intern(map, name, strlen(name), value);
}

void keymap_free(KeyMap *map)
{
    free(map->entries);
    text_free(&map->keys);
    *map = (KeyMap){0};
}
