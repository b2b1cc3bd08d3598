/* A piece of a YAML or JSON document, and tolerant ways to read it. */
#ifndef CORE_IO_YAML_VALUE_H
#define CORE_IO_YAML_VALUE_H

#include "core/io/text/faults.h"

typedef enum { VALUE_SCALAR, VALUE_LIST, VALUE_MAP } ValueKind;

/* Scalars have no type: `no` and `007` stay as typed until someone asks for a flag or a number. */
typedef struct Value {
    const char *key;  /* in its mapping, or else "" */
    const char *text; /* of a scalar, without blanks at the ends of a single line; or else "" */
    const struct Value *first; /* item or member */
    const struct Value *next;  /* in its list or mapping */
    int line;
    ValueKind kind : 8;
    bool plain;    /* a scalar without quotes */
    bool block;    /* a scalar after `|`, whose lines are those of the file */
    bool anchored; /* it defines an anchor */
} Value;

/* Looking things up. All take NULL and any kind of value, so calls can be chained. */

/* True for NULL, a missing value, `~` and `null`. */
bool value_is_null(const Value *value);
/* Letter case does not matter, nor does a '_', '-' or space between words. */
bool value_key_matches(const char *typed, const char *key);
/* The member with a matching key, or NULL. */
const Value *value_get(const Value *map, const char *key);
/* The same through several mappings: "status.allocation.devices". */
const Value *value_at(const Value *map, const char *path);
/* The text of the scalar at that path, or "" if there is none. */
const char *value_text_at(const Value *map, const char *path);
/* The whole number, 0 or more, at that path, or -1 if there is none. */
int value_int_at(const Value *map, const char *path);
/* Whether it is a number, and a larger one. */
bool value_is_above(const Value *value, double most);
/* The first item of a list, or the first member of a mapping; NULL for anything else. */
const Value *value_items(const Value *list);
const Value *value_members(const Value *map);
int value_count(const Value *value);
/* For a list that may also be written as its only item: the first item, and the one after `item`.
 */
const Value *value_one_or_items(const Value *list);
const Value *value_next_item(const Value *list, const Value *item);

/* Reading what people wrote. Each adds a fault and returns false if the value is of another kind.
 * A NULL value succeeds and leaves the result alone, so set the default first. */

bool value_read_text(const Value *value, const char **text, Faults *faults);
/* true, yes, on, 1 and their opposites, in any case. */
bool value_read_flag(const Value *value, bool *flag, Faults *faults);
bool value_read_int(const Value *value, int least, int most, int *number, Faults *faults);
bool value_read_number(const Value *value, double least, double most, double *number,
                       Faults *faults);
/* The index of the word that was written, in any letter case. -1 for NULL, or after a fault that
 * begins "unknown `what`". */
int value_read_choice(const Value *value, const char *what, const char *const *words, int count,
                      Faults *faults);
/* `example` shows what is wanted: "[node-a, node-b/0]". */
bool value_expect(const Value *value, ValueKind kind, const char *example, Faults *faults);

/* The keys that one kind of mapping may have. */
typedef struct {
    const char *noun;    /* "a node" */
    const char *example; /* "{name: node-a, gpus: 8}" */
    const char *const *keys;
    int key_count;
    bool has_templates; /* other keys may hold anchors, or begin with "x-" or "." */
} Form;

/* The index of the form's key that matches, or -1. */
int value_find_key(const Form *form, const char *typed);
/* Sets found[i] to the member with the form's key i, or NULL if it is absent or null; only a `name`
 * can be the word "null". Unknown and repeated keys get faults. False if it is not a mapping. */
bool value_read_form(const Value *map, const Form *form, const Value **found, Faults *faults);
/* False if found[key] is NULL. That is a fault, unless a mistyped key has been reported for it. */
bool value_require(const Value *map, const Form *form, const Value *const *found, int key,
                   Faults *faults);
void value_refuse_duplicate(const Value *member, int earlier_line, Faults *faults);

#endif
