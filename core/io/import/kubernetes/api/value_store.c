#include "core/io/import/kubernetes/api/value_store.h"

#include <stdlib.h>
#include <string.h>

static void add_key(Text *key, const Value *value, bool (*wanted)(const char *))
{
    text_add_char(key, (char)('a' + value->kind));
    text_add_bytes(key, value->text, strlen(value->text) + 1);
    for (const Value *each = value->first; each; each = each->next) {
        if (wanted && !wanted(each->key))
            continue;
        text_add_char(key, ',');
        text_add_bytes(key, each->key, strlen(each->key) + 1);
        add_key(key, each, NULL);
    }
    text_add_char(key, ';');
}

static const char *copy_text(Arena *arena, const char *text)
{
    return *text ? arena_string(arena, text) : "";
}

static Value *copy(Arena *arena, const Value *value, bool (*wanted)(const char *))
{
    Value *kept = arena_alloc(arena, sizeof *kept);
    *kept = (Value){.key = "",
                    .text = copy_text(arena, value->text),
                    .kind = value->kind,
                    .plain = value->plain};
    const Value **link = &kept->first;
    for (const Value *each = value->first; each; each = each->next) {
        if (wanted && !wanted(each->key))
            continue;
        Value *member = copy(arena, each, NULL);
        member->key = copy_text(arena, each->key);
        *link = member;
        link = &member->next;
    }
    return kept;
}

const Value *value_store_keep(ValueStore *store, const Value *value, bool (*wanted)(const char *))
{
    if (value_is_null(value))
        return NULL;
    add_key(text_clear(&store->key), value, wanted);
    const int index =
        keymap_intern(&store->index, store->key.bytes, store->key.length, store->count);
    if (index == store->count) {
        store->values =
            alloc_reserve(store->values, &store->capacity, index + 1, sizeof(const Value *));
        store->values[store->count++] = copy(&store->arena, value, wanted);
    }
    return store->values[index];
}

void value_store_free(ValueStore *store)
{
    free(store->values);
    keymap_free(&store->index);
    text_free(&store->key);
    arena_free(&store->arena);
}
