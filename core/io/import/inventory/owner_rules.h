/* What a cluster's policy says about the instances of one pod or one job. */
#ifndef CORE_IO_IMPORT_INVENTORY_OWNER_RULES_H
#define CORE_IO_IMPORT_INVENTORY_OWNER_RULES_H

#include "core/io/import/inventory/amount_list.h"
#include "core/model/resources.h"

enum { ANYWHERE = 0, ALL_GPUS = -1 };

typedef struct {
    int node; /* its number in the inventory */
    int gpu;  /* on the node, or ALL_GPUS */
} Place;

/* In order of node and then of GPU. */
typedef struct {
    const Place *places;
    int count;
} PlaceList;

/* The fields mean what they do in a Workload. */
typedef struct {
    const Service *service;       /* or NULL. Only its name and its limits count. */
    int only_on;                  /* from owner_table_places, or ANYWHERE */
    int kept_off[KEPT_OFF_COUNT]; /* likewise, but ANYWHERE stands for no place */
    int priority;
    const AmountList *requests; /* or NULL */
    QuotaSet quotas;            /* in the inventory */
    const char *reason;         /* or NULL */
    bool quota_paid;
    bool pinned;
    bool same_gpu;
    bool job;
    bool restartable;
    bool has_end;
    double ends_in;
    double load_seconds; /* 0 if unknown */
} OwnerRules;

/* Start from {0} and release it with owner_table_free. */
typedef struct {
    OwnerRules **rules;
    int count;
    int capacity;
    KeyMap index;
    PlaceList *lists;
    int list_count;
    int list_capacity;
    KeyMap list_index;
    Arena arena;
} OwnerTable;

/* Adds what identifies an owner in a cluster. `space`, its namespace, may be NULL. */
void owner_add_key(const char *space, const char *owner, Text *key);
/* "namespace/name", for the caller to release. */
Text owner_name(const char *space, const char *owner);

/* The owner's rules, added if new. Their address is stable. */
OwnerRules *owner_table_add(OwnerTable *table, const char *space, const char *owner);
/* NULL if it has none, or if `owner` is NULL. */
OwnerRules *owner_table_find(const OwnerTable *table, const char *space, const char *owner);

/* A number above ANYWHERE for this list, the same for equal lists. */
int owner_table_places(OwnerTable *table, PlaceList list);
PlaceList owner_table_list(const OwnerTable *table, int number);
/* Narrows rules->only_on to the places that the list of this number has too. */
void owner_table_restrict(OwnerTable *table, OwnerRules *rules, int number);

void owner_table_free(OwnerTable *table);

#endif
