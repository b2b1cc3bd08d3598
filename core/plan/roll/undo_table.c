#include "core/plan/roll/undo_table.h"

#include <stdlib.h>

UndoTable undo_table_new(int count)
{
    return (UndoTable){alloc_array(count, sizeof(int)), count, .capacity = count};
}

void undo_table_free(UndoTable *table)
{
    free(table->values);
    free(table->changes);
    keymap_free(&table->index);
}

int undo_table_entry(UndoTable *table, UndoKey key)
{
    const int entry = keymap_intern(&table->index, &key, sizeof key, table->count);
    if (entry == table->count)
        ARRAY_PUSH(table->values, table->count, table->capacity, 0);
    return entry;
}

void undo_table_set(UndoTable *table, int entry, int value)
{
    ARRAY_PUSH(table->changes, table->change_count, table->change_capacity,
               (UndoRecord){entry, table->values[entry]});
    table->values[entry] = value;
}

void undo_table_rewind(UndoTable *table, int change_count)
{
    while (table->change_count > change_count) {
        const UndoRecord *change = &table->changes[--table->change_count];
        table->values[change->entry] = change->old;
    }
}
