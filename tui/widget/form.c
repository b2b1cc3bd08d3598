#include "tui/widget/form.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "core/base/number.h"
#include "core/base/unicode.h"
#include "core/io/text/decode.h"
#include "tui/input/event.h"
#include "tui/input/path.h"
#include "tui/widget/widget.h"

static Field *add_field(InputForm *form, FieldKind kind, const char *label, const char *text)
{
    Field *field = &form->fields[form->count++];
    field->kind = kind;
    field->label = label;
    line_offer(&field->line, text);
    return field;
}

Field *form_add_text(InputForm *form, const char *label, const char *text)
{
    return add_field(form, FIELD_TEXT, label, text);
}

Field *form_add_number(InputForm *form, const char *label, double value, double least)
{
    char text[32] = "";
    if (value >= least)
        snprintf(text, sizeof text, "%.10g", value);
    return form_add_text(form, label, text);
}

Field *form_add_path(InputForm *form, const char *label, const char *text)
{
    return add_field(form, FIELD_PATH, label, text);
}

Field *form_add_choice(InputForm *form, const char *label)
{
    return add_field(form, FIELD_CHOICE, label, "");
}

Field *form_add_switch(InputForm *form, const char *label, bool on)
{
    Field *field = form_add_choice(form, label);
    field_add_choice(field, "no", !on);
    field_add_choice(field, "yes", on);
    return field;
}

void field_add_choice(Field *field, const char *choice, bool chosen)
{
    int index = 0;
    while (index < field->choice_count && strcmp(field->choices[index], choice) != 0)
        index++;
    if (index == FIELD_MAX_CHOICES)
        return;
    field->choices[index] = choice;
    field->choice_count = max_int(field->choice_count, index + 1);
    if (chosen)
        field->chosen = index;
}

void form_free(InputForm *form)
{
    for (int i = 0; i < form->count; i++)
        text_free(&form->fields[i].line.text);
    form->count = 0;
}

static void move_focus(InputForm *form, int direction)
{
    do
        form->focus = (form->focus + direction + form->count) % form->count;
    while (form->fields[form->focus].hidden);
}

/* A letter or a digit goes to the next choice that begins with it. */
static void choose(Field *field, int key)
{
    const int count = field->choice_count;
    if (key == PRESS_LEFT || key == PRESS_RIGHT || key == ' ') {
        field->chosen = (field->chosen + (key == PRESS_LEFT ? count - 1 : 1)) % count;
        return;
    }
    for (int i = 1; i <= count && key < PRESS_BACKSPACE; i++) {
        const int index = (field->chosen + i) % count;
        if (tolower((unsigned char)field->choices[index][0]) == tolower(key)) {
            field->chosen = index;
            return;
        }
    }
}

static void complete_path(Line *line)
{
    AUTO(text_free) Text names = {0};
    AUTO(text_free) Text completion = {0};
    path_complete(text_string(&line->text), &names, &completion);
    line->caret = line->text.length;
    line_insert(line, text_string(&completion));
}

void form_key(InputForm *form, int key)
{
    Field *field = &form->fields[form->focus];
    if (key == PRESS_TAB && field->kind == FIELD_PATH)
        complete_path(&field->line);
    else if (key == PRESS_TAB || key == PRESS_DOWN)
        move_focus(form, 1);
    else if (key == PRESS_BACK_TAB || key == PRESS_UP)
        move_focus(form, -1);
    else if (field->kind == FIELD_CHOICE)
        choose(field, key);
    else
        line_key(&field->line, key);
}

/* The rows above a field. */
static int rows_before(const InputForm *form, int field)
{
    int rows = 0;
    for (int i = 0; i < field; i++)
        rows += !form->fields[i].hidden;
    return rows;
}

int form_height(const InputForm *form)
{
    return rows_before(form, form->count);
}

/* The first choice to draw, so that the chosen one is visible, and the next if there is room. */
static int first_choice(const Field *field, int width)
{
    int first = min_int(field->chosen + 1, field->choice_count - 1);
    width -= unicode_width(field->choices[first]) + 2;
    while (first > 0 && (width -= unicode_width(field->choices[first - 1]) + 2) >= 0)
        first--;
    return min_int(first, field->chosen);
}

static void draw_choice(const Field *field, Canvas *canvas, Rect row, bool focused)
{
    Pen pen = pen_at(canvas, row);
    if (!focused) {
        pen_put(&pen, STYLE_STRONG, field->choices[field->chosen]);
        pen_put(&pen, STYLE_MUTED, " ▸");
        return;
    }
    for (int i = first_choice(field, row.width - 4); i < field->choice_count; i++) {
        const int left = pen.x;
        if (i == field->chosen)
            pen_putf(&pen, STYLE_SELECTED, "◂ %s ▸", field->choices[i]);
        else
            pen_put(&pen, STYLE_MUTED, field->choices[i]);
        const Rect drawn = {left, row.y, pen.x - left, 1};
        canvas_add_hotspot(canvas, drawn, HOTSPOT_CHOICE, i);
        if (i == field->chosen) {
            canvas_add_hotspot(canvas, drawn, HOTSPOT_KEY, PRESS_RIGHT);
            canvas_add_hotspot(canvas, (Rect){left, row.y, 2, 1}, HOTSPOT_KEY, PRESS_LEFT);
        }
        pen.x += 2;
    }
}

void form_draw(const InputForm *form, Canvas *canvas, Rect area)
{
    int labels = 0;
    for (int i = 0; i < form->count; i++)
        labels = max_int(labels, unicode_width(form->fields[i].label));
    const int scroll =
        scroll_to_show(0, rows_before(form, form->focus), area.height, form_height(form));
    for (int i = 0; i < form->count; i++) {
        const Field *field = &form->fields[i];
        const int line = rows_before(form, i) - scroll;
        if (field->hidden || line < 0 || line >= area.height)
            continue;
        Rect row = rect_row(area, line);
        canvas_add_hotspot(canvas, row, HOTSPOT_ITEM, i);
        canvas_put(canvas, rect_cut_left(&row, labels + 2),
                   i == form->focus ? STYLE_HEADING : STYLE_PLAIN, field->label);
        if (field->kind == FIELD_CHOICE)
            draw_choice(field, canvas, row, i == form->focus);
        else
            line_draw(&field->line, canvas, row, field->placeholder, i == form->focus);
    }
}

const char *form_string(const InputForm *form, int field)
{
    const Field *own = &form->fields[field];
    return own->kind == FIELD_CHOICE ? own->choices[own->chosen] : text_string(&own->line.text);
}

static char *copy_trimmed(const char *typed, size_t length)
{
    const Span trimmed = span_trim((Span){typed, length});
    Text text = {0};
    text_add_bytes(&text, trimmed.bytes, trimmed.length);
    return text_take(&text);
}

char *form_trimmed(const InputForm *form, int field)
{
    return copy_trimmed(form_string(form, field), strlen(form_string(form, field)));
}

char *form_next_name(const char **list)
{
    const char *name = *list + strspn(*list, ", ");
    *list = name + strcspn(name, ",");
    return *name ? copy_trimmed(name, (size_t)(*list - name)) : NULL;
}

bool form_integer(const InputForm *form, int field, int least, int most, int *value, Error *error)
{
    const char *typed = form_string(form, field);
    return (!typed[strspn(typed, " ")] && form->fields[field].placeholder) ||
           number_parse_integer(form->fields[field].label, typed, least, most, value, error);
}
