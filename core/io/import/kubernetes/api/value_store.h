/* Keeps the few parts of a streamed object that are needed later. */
#ifndef CORE_IO_IMPORT_KUBERNETES_API_VALUE_STORE_H
#define CORE_IO_IMPORT_KUBERNETES_API_VALUE_STORE_H

#include "core/base/arena.h"
#include "core/base/keymap.h"
#include "core/io/yaml/value.h"

/* Start from {0} and release it with value_store_free. */
typedef struct {
    const Value **values;
    int count;
    int capacity;
    KeyMap index;
    const char **texts;
    int text_capacity;
    KeyMap text_index;
    Arena arena;
} ValueStore;

/* A lasting copy without line numbers, or NULL for what is null. Equal values get the same
 * copy, so replicas cost little and compare by address. `wanted` may be NULL; otherwise it picks
 * the members to keep by their keys. */
const Value *value_store_keep(ValueStore *store, const Value *value, bool (*wanted)(const char *));
/* The same for a text. */
const char *value_store_text(ValueStore *store, const char *text);
void value_store_free(ValueStore *store);

#endif
