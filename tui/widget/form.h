/* Labelled fields, one above the other. */
#ifndef TUI_WIDGET_FORM_H
#define TUI_WIDGET_FORM_H

#include "core/base/error.h"
#include "tui/widget/line.h"

enum { FORM_MAX_FIELDS = 24, FIELD_MAX_CHOICES = 128 };

typedef enum { FIELD_TEXT, FIELD_PATH, FIELD_CHOICE } FieldKind;

/* Borrows its label, its placeholder and its choices. */
typedef struct {
    FieldKind kind;
    const char *label;
    const char *placeholder; /* what leaving it empty means, or NULL */
    bool hidden;
    Line line;
    const char *choices[FIELD_MAX_CHOICES];
    int choice_count;
    int chosen;
} Field;

/* Start from {0} and release it with form_free. Fields are numbered in the order of adding. */
typedef struct {
    Field fields[FORM_MAX_FIELDS];
    int count;
    int focus;
} InputForm;

Field *form_add_text(InputForm *form, const char *label, const char *text);
/* A text field with a number in it, or empty if that is below `least`. */
Field *form_add_number(InputForm *form, const char *label, double value, double least);
Field *form_add_path(InputForm *form, const char *label, const char *text);
Field *form_add_choice(InputForm *form, const char *label);
/* A choice whose `chosen` is 0 for no and 1 for yes. */
Field *form_add_switch(InputForm *form, const char *label, bool on);
/* Does nothing if the choice is there already, except choose it if asked to. */
void field_add_choice(Field *field, const char *choice, bool chosen);
void form_free(InputForm *form);

void form_key(InputForm *form, int key);
int form_height(const InputForm *form);
/* Each row leaves a HOTSPOT_ITEM with its field's number. */
void form_draw(const InputForm *form, Canvas *canvas, Rect area);

/* A field's text or its choice. */
const char *form_string(const InputForm *form, int field);
/* The text without blanks at its ends. The caller frees it. */
char *form_trimmed(const InputForm *form, int field);
/* The next name of a list between commas, or NULL after the last. The caller frees it. */
char *form_next_name(const char **list);
/* Fails with ERROR_INPUT, naming the field. If it is empty and has a placeholder, *value stays. */
bool form_integer(const InputForm *form, int field, int least, int most, int *value, Error *error);

#endif
