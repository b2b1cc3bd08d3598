#include "core/base/keymap.h"

#include <stdlib.h>
#include <string.h>

typedef struct KeyMapEntry {
    uint32_t hash;   /* 0 marks an empty entry */
    uint32_t offset; /* of its Header in `keys`, which its key follows */
} Entry;

typedef struct {
    uint32_t length;
    int value;
} Header;

uint32_t keymap_hash(const void *bytes, size_t length)
{
    const unsigned char *key = bytes;
    static const uint64_t MIXER = 0x9E3779B97F4A7C15U;
    uint64_t hash = length;
    uint64_t weight = MIXER;
    /* Most keys are ints that have just been stored, and a wider load would have to wait for them.
     */
    uint32_t word;
    for (; length >= sizeof word; key += sizeof word, length -= sizeof word, weight *= MIXER) {
        memcpy(&word, key, sizeof word);
        hash += word * weight;
    }
    for (word = 0; length; length--)
        word = word << 8 | *key++;
    hash += word * weight;
    const uint32_t folded = (uint32_t)((hash ^ hash >> 32) * MIXER >> 32);
    return folded ? folded : 1;
}

/* The key's value. Otherwise -1, and `entry` is where the key belongs. */
static inline int find(const KeyMap *map, uint32_t hash, const void *key, size_t length,
                       Entry **entry)
{
    for (size_t at = hash;; at++) {
        *entry = &map->entries[at & (map->capacity - 1)];
        if (!(*entry)->hash)
            return -1;
        if ((*entry)->hash != hash)
            continue;
        Header header;
        const char *stored = map->keys.bytes + (*entry)->offset;
        memcpy(&header, stored, sizeof header);
        if (header.length == length && memcmp(stored + sizeof header, key, length) == 0)
            return header.value;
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
    Entry *entry;
    return map->count ? find(map, keymap_hash(key, length), key, length, &entry) : -1;
}

int keymap_intern(KeyMap *map, const void *key, size_t length, int value)
{
    if (map->count * 3 >= map->capacity * 2)
        grow(map);
    const uint32_t hash = keymap_hash(key, length);
    Entry *entry;
    const int known = find(map, hash, key, length, &entry);
    if (entry->hash)
        return known;
    if (map->keys.length + length > UINT32_MAX)
        alloc_exhausted();
    const Header header = {(uint32_t)length, value};
    *entry = (Entry){hash, (uint32_t)map->keys.length};
    text_add_bytes(&map->keys, (const char *)&header, sizeof header);
    text_add_bytes(&map->keys, key, length);
    map->count++;
    return value;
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
