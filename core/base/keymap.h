/* A hash map from byte strings to non-negative ints. It copies its keys. Start from {0}. */
#ifndef CORE_BASE_KEYMAP_H
#define CORE_BASE_KEYMAP_H

#include <stddef.h>
#include <stdint.h>

#include "core/base/text.h"

typedef struct {
    struct KeyMapEntry *entries;
    size_t capacity;
    size_t count;
    Text keys;
} KeyMap;

/* The key's value, or -1. */
int keymap_get(const KeyMap *map, const void *key, size_t length);
/* Stores `value` unless the key is there already. Returns the key's value either way. */
int keymap_intern(KeyMap *map, const void *key, size_t length, int value);
/* The same two for NUL-terminated keys. */
int keymap_get_name(const KeyMap *map, const char *name);
int keymap_intern_name(KeyMap *map, const char *name, int value);
void keymap_free(KeyMap *map);

/* Never 0. */
uint32_t keymap_hash(const void *bytes, size_t length);

#endif
