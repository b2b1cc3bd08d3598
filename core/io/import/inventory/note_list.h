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
    struct NoteSubject *subjects;
    int subject_count;
    int subject_capacity;
    KeyMap subject_index;
    KeyMap pairs; /* of a message and a subject */
} NoteList;

/* `subject` is what the message is about, or NULL. The same subject twice counts once. */
void note_list_add(NoteList *list, const char *subject, const char *message);
/* A note on several pods of one service names that: "ml/web (3 pods)". Call it at any time. */
void note_list_set_service(NoteList *list, const char *pod, const char *service);
/* Adds a line for each message: "a/0, a/1 and 6 more: message". */
void note_list_write(const NoteList *list, Text *notes);
void note_list_free(NoteList *list);

#endif
