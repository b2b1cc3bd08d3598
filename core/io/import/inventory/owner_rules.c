#include "core/io/import/inventory/owner_rules.h"

#include <stdlib.h>
#include <string.h>

void owner_add_key(const char *space, const char *owner, Text *key)
{
    text_add(key, space ? space : "");
    text_add_char(key, '\n');
    text_add(key, owner);
}

Text owner_name(const char *space, const char *owner)
{
    return text_format("%s%s%s", space ? space : "", space ? "/" : "", owner);
}

OwnerRules *owner_table_add(OwnerTable *table, const char *space, const char *owner)
{
    AUTO(text_free) Text key = {0};
    owner_add_key(space, owner, &key);
    const int index = keymap_intern_name(&table->index, key.bytes, table->count);
    if (index == table->count) {
        table->rules =
            alloc_reserve(table->rules, &table->capacity, index + 1, sizeof(OwnerRules *));
        table->rules[table->count++] = arena_alloc(&table->arena, sizeof(OwnerRules));
    }
    return table->rules[index];
}

OwnerRules *owner_table_find(const OwnerTable *table, const char *space, const char *owner)
{
    if (!owner || !table->count)
        return NULL;
    AUTO(text_free) Text key = {0};
    owner_add_key(space, owner, &key);
    const int index = keymap_get_name(&table->index, key.bytes);
    return index < 0 ? NULL : table->rules[index];
}

int owner_table_places(OwnerTable *table, PlaceList list)
{
    const size_t size = (size_t)list.count * sizeof(Place);
    const void *bytes = size ? (const void *)list.places : "";
    const int index = keymap_intern(&table->list_index, bytes, size, table->list_count);
    if (index == table->list_count) {
        list.places = memcpy(arena_alloc(&table->arena, size + 1), bytes, size);
        ARRAY_PUSH(table->lists, table->list_count, table->list_capacity, list);
    }
    return index + 1;
}

PlaceList owner_table_list(const OwnerTable *table, int number)
{
    return table->lists[number - 1];
}

void owner_table_restrict(OwnerTable *table, OwnerRules *rules, int number)
{
    if (number == ANYWHERE || number == rules->only_on)
        return;
    if (rules->only_on == ANYWHERE) {
        rules->only_on = number;
        return;
    }
    const PlaceList left = owner_table_list(table, rules->only_on);
    const PlaceList right = owner_table_list(table, number);
    AUTO_FREE Place *both = alloc_array(left.count + right.count, sizeof *both);
    int count = 0;
    for (int l = 0, r = 0; l < left.count && r < right.count;) {
        const Place a = left.places[l];
        const Place b = right.places[r];
        if (a.node != b.node) {
            l += a.node < b.node;
            r += a.node > b.node;
        } else if (a.gpu == ALL_GPUS || a.gpu == b.gpu) {
            both[count++] = right.places[r++];
        } else if (b.gpu == ALL_GPUS) {
            both[count++] = left.places[l++];
        } else {
            l += a.gpu < b.gpu;
            r += a.gpu > b.gpu;
        }
    }
    rules->only_on = owner_table_places(table, (PlaceList){both, count});
}

void owner_table_free(OwnerTable *table)
{
    free(table->rules);
    free(table->lists);
    keymap_free(&table->index);
    keymap_free(&table->list_index);
    arena_free(&table->arena);
}
