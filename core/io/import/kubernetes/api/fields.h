/* The kinds of field that all Kubernetes objects share. Every Value may be NULL. */
#ifndef CORE_IO_IMPORT_KUBERNETES_API_FIELDS_H
#define CORE_IO_IMPORT_KUBERNETES_API_FIELDS_H

#include "core/io/import/inventory/amount_list.h"
#include "core/io/yaml/value.h"

enum { FIELD_MAX_COUNT = 1000000 };

/* The text of the label, annotation or resource with exactly this key, or NULL. */
const char *field_find(const Value *map, const char *key);
/* The same, but "" if there is none. */
const char *field_text(const Value *map, const char *key);
/* Whether the scalar at this path has this text. */
bool field_is(const Value *map, const char *path, const char *text);
bool field_list_has(const Value *list, const char *text);

/* "8k", "4864Mi" or "2" as a number; negative if it is no quantity. */
double field_quantity(const char *text);
/* Likewise, but 0 to FIELD_MAX_COUNT, and 0 if it is no quantity or NULL. */
int field_count(const char *text);
/* Raises the list to each quantity of a mapping of resources, whose names it borrows. */
void field_raise_amounts(const Value *resources, AmountList *list);
/* "3", or "25%" of `total` rounded up; -1 for anything else. */
int field_share(const char *text, int total);
/* "2026-12-23T00:57:27Z" as seconds since 1970; 0 for anything else. */
double field_time(const char *text);

/* The entry of metadata.ownerReferences that controls the object, or else the first, or NULL. */
const Value *field_controller(const Value *object);

#endif
