#include "core/io/import/kubernetes/api/value_store.h"

#include <stdlib.h>
#include <string.h>

const char *value_store_text(ValueStore *store, const char *text)
{
    const int count = (int)store->text_index.count;
    const int index = keymap_intern_name(&store->text_index, text, count);
    if (index == count) {
        store->texts =
            alloc_reserve(store->texts, &store->text_capacity, index + 1, sizeof(const char *));
        store->texts[index] = arena_string(&store->arena, text);
    }
    return store->texts[index];
}

static const Value *next_wanted(const Value *member, bool (*wanted)(const char *))
{
    while (member && wanted && !wanted(member->key))
        member = member->next;
    return member;
}

static uint32_t hash_value(const Value *value, bool (*wanted)(const char *))
{
    uint32_t parts[3] = {keymap_hash(value->text, strlen(value->text))};
    for (const Value *each = next_wanted(value->first, wanted); each;
         each = next_wanted(each->next, wanted)) {
        parts[1] = keymap_hash(each->key, strlen(each->key));
        parts[2] = hash_value(each, NULL);
        parts[0] = keymap_hash(parts, sizeof parts);
    }
    return parts[0];
}

static bool is_copy(const Value *kept, const Value *value, bool (*wanted)(const char *))
{
    const Value *own = kept->first;
    const Value *each = next_wanted(value->first, wanted);
    for (; own && each; own = own->next, each = next_wanted(each->next, wanted)) {
        if (strcmp(own->key, each->key) != 0 || !is_copy(own, each, NULL))
            return false;
    }
    return !own && !each && kept->kind == value->kind && strcmp(kept->text, value->text) == 0;
}

static Value *copy(ValueStore *store, const Value *value, bool (*wanted)(const char *))
{
    Value *kept = arena_alloc(&store->arena, sizeof *kept);
    *kept = (Value){.key = "",
                    .text = value_store_text(store, value->text),
                    .kind = value->kind,
                    .plain = value->plain};
    const Value **link = &kept->first;
    for (const Value *each = next_wanted(value->first, wanted); each;
         each = next_wanted(each->next, wanted)) {
        Value *member = copy(store, each, NULL);
        member->key = value_store_text(store, each->key);
        *link = member;
        link = &member->next;
    }
    return kept;
}

const Value *value_store_keep(ValueStore *store, const Value *value, bool (*wanted)(const char *))
{
    if (value_is_null(value))
        return NULL;
    /* The index has only hashes, to save memory. The second number counts those that are equal. */
    for (uint32_t key[2] = {hash_value(value, wanted)};; key[1]++) {
        const int index = keymap_intern(&store->index, key, sizeof key, store->count);
        if (index == store->count) {
            store->values =
                alloc_reserve(store->values, &store->capacity, index + 1, sizeof(const Value *));
            return store->values[store->count++] = copy(store, value, wanted);
        }
        if (is_copy(store->values[index], value, wanted))
            return store->values[index];
    }
}

void value_store_free(ValueStore *store)
{
    free(store->values);
    free(store->texts);
    keymap_free(&store->index);
    keymap_free(&store->text_index);
    arena_free(&store->arena);
}
