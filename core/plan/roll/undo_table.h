/* A table of ints whose changes can be taken back. Every entry begins as 0. */
#ifndef CORE_PLAN_ROLL_UNDO_TABLE_H
#define CORE_PLAN_ROLL_UNDO_TABLE_H

#include "core/base/keymap.h"

typedef struct {
    int entry;
    int old;
} UndoRecord;

typedef struct {
    int *values;
    int count;
    int capacity;
    KeyMap index;
    UndoRecord *changes;
    int change_count;
    int change_capacity;
} UndoTable;

typedef struct {
    int of[4];
} UndoKey;

/* With entries 0 to count - 1. Release it with undo_table_free. */
UndoTable undo_table_new(int count);
void undo_table_free(UndoTable *table);

/* The entry that a key names, added if it is new. */
int undo_table_entry(UndoTable *table, UndoKey key);
void undo_table_set(UndoTable *table, int entry, int value);
/* Takes back the changes made since change_count had this value. */
void undo_table_rewind(UndoTable *table, int change_count);

static inline int undo_table_get(const UndoTable *table, int entry)
{
    return table->values[entry];
}

#endif
