#include "core/io/import/inventory/note_list.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/text/faults.h"

enum { SUBJECTS_SHOWN = 8 };

typedef struct Remark {
    char *message;
    Text subjects; /* the first few */
    Text latest;
    int subject_count;
} Remark;

void remarks_add(Remarks *remarks, const char *subject, const char *format, ...)
{
    Text message = {0};
    va_list arguments;
    va_start(arguments, format);
    text_addv(&message, format, arguments);
    va_end(arguments);
    const int index = keymap_intern_name(&remarks->index, text_string(&message), remarks->count);
    if (index == remarks->count)
        ARRAY_PUSH(remarks->items, remarks->count, remarks->capacity,
                   (Remark){.message = text_take(&message)});
    text_free(&message);

    Remark *remark = &remarks->items[index];
    if (!subject || strcmp(subject, text_string(&remark->latest)) == 0)
        return;
    text_truncate(&remark->latest, 0);
    text_add(&remark->latest, subject);
    if (remark->subject_count < SUBJECTS_SHOWN)
        text_addf(&remark->subjects, "%s%s", remark->subject_count ? ", " : "",
                  excerpt(subject).text);
    remark->subject_count++;
}

void remarks_write(const Remarks *remarks, Text *notes)
{
    for (int i = 0; i < remarks->count; i++) {
        const Remark *remark = &remarks->items[i];
        const char *subjects = remark->subject_count ? text_string(&remark->subjects) : NULL;
        if (remark->subject_count > SUBJECTS_SHOWN)
            note_add(notes, (FileLine){0}, "%s and %d more: %s", text_string(&remark->subjects),
                     remark->subject_count - SUBJECTS_SHOWN, remark->message);
        else
            note_add(notes, (FileLine){subjects, 0}, "%s", remark->message);
    }
}

void remarks_free(Remarks *remarks)
{
    for (int i = 0; i < remarks->count; i++) {
        free(remarks->items[i].message);
        text_free(&remarks->items[i].subjects);
        text_free(&remarks->items[i].latest);
    }
    free(remarks->items);
    keymap_free(&remarks->index);
}
