/* Notes on an import. Equal messages are merged, so a note on a thousand GPUs takes one line. */
#ifndef CORE_IO_IMPORT_INVENTORY_NOTE_LIST_H
#define CORE_IO_IMPORT_INVENTORY_NOTE_LIST_H

#include "core/base/keymap.h"

/* Start from {0} and release it with note_list_free. */
typedef struct {
    struct Note *items;
    int count;
    int capacity;
    KeyMap index; /* by message */
} NoteList;

/* `subject` is what the message is about, or NULL. The same subject twice in a row counts once. */
void note_list_add(NoteList *list, const char *subject, const char *message);
/* Adds a line for each message: "a/0, a/1 and 6 more: message". */
void note_list_write(const NoteList *list, Text *notes);
void note_list_free(NoteList *list);

#endif
