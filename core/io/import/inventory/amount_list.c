#include "core/io/import/inventory/amount_list.h"

#include <stdlib.h>
#include <string.h>

NamedAmount *amount_list_find(const AmountList *list, const char *name)
{
    for (int i = 0; i < amount_list_count(list); i++) {
        if (strcmp(list->items[i].name, name) == 0)
            return &list->items[i];
    }
    return NULL;
}

Quantity amount_list_get(const AmountList *list, const char *name)
{
    const NamedAmount *found = amount_list_find(list, name);
    return found ? found->quantity : 0;
}

void amount_list_add(AmountList *list, const char *name, Quantity quantity)
{
    NamedAmount *found = amount_list_find(list, name);
    if (found && quantity < 0)
        found->quantity = -quantity_sum(-found->quantity, -quantity);
    else if (found)
        found->quantity = quantity_sum(found->quantity, quantity);
    else if (list->count < AMOUNT_LIST_MAX)
        ARRAY_PUSH(list->items, list->count, list->capacity, (NamedAmount){name, quantity});
}

void amount_list_raise(AmountList *list, const char *name, Quantity quantity)
{
    const Quantity old = amount_list_get(list, name);
    amount_list_add(list, name, quantity > old ? quantity - old : 0);
}

void amount_list_add_all(AmountList *list, const AmountList *more)
{
    for (int i = 0; i < amount_list_count(more); i++)
        amount_list_add(list, more->items[i].name, more->items[i].quantity);
}

void amount_list_raise_all(AmountList *list, const AmountList *least)
{
    for (int i = 0; i < amount_list_count(least); i++)
        amount_list_raise(list, least->items[i].name, least->items[i].quantity);
}

void amount_list_free(AmountList *list)
{
    free(list->items);
    *list = (AmountList){0};
}

static int rank(const char *name)
{
    return strcmp(name, RESOURCE_CPU) == 0 ? 0 : strcmp(name, RESOURCE_MEMORY) == 0 ? 1 : 2;
}

static int compare_names(const void *left, const void *right)
{
    const char *a = ((const NamedAmount *)left)->name;
    const char *b = ((const NamedAmount *)right)->name;
    return rank(a) != rank(b) ? rank(a) - rank(b) : strcmp(a, b);
}

const AmountList *amount_store_keep(AmountStore *store, AmountList *list)
{
    if (!list->count)
        return NULL;
    qsort(list->items, (size_t)list->count, sizeof *list->items, compare_names);
    AUTO(text_free) Text key = {0};
    for (const NamedAmount *each = list->items; each != list->items + list->count; each++) {
        text_add_bytes(&key, each->name, strlen(each->name) + 1);
        text_add_bytes(&key, (const char *)&each->quantity, sizeof each->quantity);
    }
    const int index = keymap_intern(&store->index, key.bytes, key.length, store->count);
    if (index < store->count)
        return store->lists[index];
    AmountList *copy = arena_alloc(&store->arena, sizeof *copy);
    copy->items = arena_alloc(&store->arena, (size_t)list->count * sizeof *copy->items);
    for (; copy->count < list->count; copy->count++) {
        const NamedAmount *own = &list->items[copy->count];
        copy->items[copy->count] =
            (NamedAmount){arena_string(&store->arena, own->name), own->quantity};
    }
    store->lists =
        alloc_reserve(store->lists, &store->capacity, index + 1, sizeof(const AmountList *));
    return store->lists[store->count++] = copy;
}

void amount_store_free(AmountStore *store)
{
    free(store->lists);
    keymap_free(&store->index);
    arena_free(&store->arena);
}
