/* Amounts of named resources, such as the requests of a pod or what a node has left. */
#ifndef CORE_IO_IMPORT_INVENTORY_AMOUNT_LIST_H
#define CORE_IO_IMPORT_INVENTORY_AMOUNT_LIST_H

#include "core/base/arena.h"
#include "core/base/keymap.h"
#include "core/base/quantity.h"

#define RESOURCE_CPU "cpu"
#define RESOURCE_MEMORY "memory"
#define RESOURCE_PODS "pods"

/* Far more than any real pod has. Later names are dropped, since a list is searched in order. */
enum { AMOUNT_LIST_MAX = 256 };

typedef struct {
    const char *name;  /* borrowed */
    Quantity quantity; /* negative where more is in use than there is */
} NamedAmount;

/* Start from {0} and release it with amount_list_free. NULL counts as empty. */
typedef struct {
    NamedAmount *items;
    int count;
    int capacity;
} AmountList;

static inline int amount_list_count(const AmountList *list)
{
    return list ? list->count : 0;
}

/* NULL if it has no such name. */
NamedAmount *amount_list_find(const AmountList *list, const char *name);
/* 0 if it has no such name. */
Quantity amount_list_get(const AmountList *list, const char *name);
/* Each takes a name that is new as 0. The quantity may be negative. */
void amount_list_add(AmountList *list, const char *name, Quantity quantity);
void amount_list_raise(AmountList *list, const char *name, Quantity quantity);
void amount_list_add_all(AmountList *list, const AmountList *more);
void amount_list_raise_all(AmountList *list, const AmountList *least);
void amount_list_free(AmountList *list);

/* Start from {0} and release it with amount_store_free. */
typedef struct {
    const AmountList **lists;
    int count;
    int capacity;
    KeyMap index;
    Arena arena;
} AmountStore;

/* Sorts the list, and gives a lasting copy, names too, that equal lists share. NULL if it is empty.
 */
const AmountList *amount_store_keep(AmountStore *store, AmountList *list);
void amount_store_free(AmountStore *store);

#endif
