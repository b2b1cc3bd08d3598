#include "core/io/import/inventory/note_list.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/text/faults.h"

enum { SUBJECTS_SHOWN = 8 };

typedef struct Note {
    char *message;
    int *subjects;
    int subject_count;
    int subject_capacity;
} Note;

typedef struct NoteSubject {
    Excerpt name;
    int service; /* a subject, or -1 */
} NoteSubject;

static int find_subject(NoteList *list, const char *name)
{
    const int index = keymap_intern_name(&list->subject_index, name, list->subject_count);
    if (index == list->subject_count)
        ARRAY_PUSH(list->subjects, list->subject_count, list->subject_capacity,
                   (NoteSubject){excerpt(name), -1});
    return index;
}

void note_list_add(NoteList *list, const char *subject, const char *message)
{
    const int index = keymap_intern_name(&list->index, message, list->count);
    if (index == list->count)
        ARRAY_PUSH(list->items, list->count, list->capacity,
                   (Note){.message = alloc_string(message)});
    if (!subject)
        return;
    Note *note = &list->items[index];
    const int pair[] = {index, find_subject(list, subject)};
    const int count = (int)list->pairs.count;
    if (keymap_intern(&list->pairs, pair, sizeof pair, count) == count)
        ARRAY_PUSH(note->subjects, note->subject_count, note->subject_capacity, pair[1]);
}

void note_list_set_service(NoteList *list, const char *pod, const char *service)
{
    const int own = find_subject(list, pod);
    const int whole = find_subject(list, service);
    list->subjects[own].service = own == whole ? -1 : whole;
}

/* `pods` counts by service, and is all zeros before and after. */
static void add_subjects(const NoteList *list, const Note *note, int *pods, Text *out)
{
    for (int i = 0; i < note->subject_count; i++) {
        if (list->subjects[note->subjects[i]].service >= 0)
            pods[list->subjects[note->subjects[i]].service]++;
    }
    int named = 0;
    for (int i = 0; i < note->subject_count; i++) {
        const NoteSubject *subject = &list->subjects[note->subjects[i]];
        const int count = subject->service < 0 ? 1 : pods[subject->service];
        if (subject->service >= 0)
            pods[subject->service] = 0;
        if (!count || named++ >= SUBJECTS_SHOWN)
            continue;
        text_add(out, named > 1 ? ", " : "");
        if (count == 1)
            text_add(out, subject->name.text);
        else
            text_addf(out, "%s (%d pods)", list->subjects[subject->service].name.text, count);
    }
    if (named > SUBJECTS_SHOWN)
        text_addf(out, " and %d more", named - SUBJECTS_SHOWN);
}

void note_list_write(const NoteList *list, Text *notes)
{
    AUTO_FREE int *pods = alloc_array(list->subject_count, sizeof *pods);
    AUTO(text_free) Text subjects = {0};
    for (const Note *note = list->items; note != END_OF(list->items, list->count); note++) {
        add_subjects(list, note, pods, text_clear(&subjects));
        note_add(notes, (FileLine){note->subject_count ? text_string(&subjects) : NULL, 0}, "%s",
                 note->message);
    }
}

void note_list_free(NoteList *list)
{
    for (int i = 0; i < list->count; i++) {
        free(list->items[i].message);
        free(list->items[i].subjects);
    }
    free(list->items);
    free(list->subjects);
    keymap_free(&list->index);
    keymap_free(&list->subject_index);
    keymap_free(&list->pairs);
}
