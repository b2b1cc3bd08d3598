#include "core/io/import/inventory/note_list.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/text/faults.h"

enum { SUBJECTS_SHOWN = 8 };

typedef struct Note {
    char *message;
    Text subjects; /* the first few */
    Text latest;
    int subject_count;
} Note;

void note_list_add(NoteList *list, const char *subject, const char *message)
{
    const int index = keymap_intern_name(&list->index, message, list->count);
    if (index == list->count)
        ARRAY_PUSH(list->items, list->count, list->capacity,
                   (Note){.message = alloc_string(message)});

    Note *note = &list->items[index];
    if (!subject || strcmp(subject, text_string(&note->latest)) == 0)
        return;
    text_add(text_clear(&note->latest), subject);
    if (note->subject_count < SUBJECTS_SHOWN)
        text_addf(&note->subjects, "%s%s", note->subject_count ? ", " : "", excerpt(subject).text);
    note->subject_count++;
}

void note_list_write(const NoteList *list, Text *notes)
{
    for (int i = 0; i < list->count; i++) {
        const Note *note = &list->items[i];
        const char *subjects = note->subject_count ? text_string(&note->subjects) : NULL;
        if (note->subject_count > SUBJECTS_SHOWN)
            note_add(notes, (FileLine){0}, "%s and %d more: %s", text_string(&note->subjects),
                     note->subject_count - SUBJECTS_SHOWN, note->message);
        else
            note_add(notes, (FileLine){subjects, 0}, "%s", note->message);
    }
}

void note_list_free(NoteList *list)
{
    for (int i = 0; i < list->count; i++) {
        free(list->items[i].message);
        text_free(&list->items[i].subjects);
        text_free(&list->items[i].latest);
    }
    free(list->items);
    keymap_free(&list->index);
}
