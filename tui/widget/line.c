#include "tui/widget/line.h"

#include "core/base/unicode.h"
#include "tui/input/event.h"

enum { LONGEST_LINE = 4096 };

/* Puts `with` in place of the bytes from `first` to `end`, and the caret after it. */
static void replace(Line *line, size_t first, size_t end, const char *with)
{
    Text text = {0};
    text_add_bytes(&text, text_string(&line->text), first);
    text_add(&text, with);
    line->caret = text.length;
    text_add(&text, text_string(&line->text) + end);
    text_free(&line->text);
    line->text = text;
    line->offered = false;
}

void line_offer(Line *line, const char *text)
{
    replace(line, 0, line->text.length, text);
    line->offered = true;
}

void line_insert(Line *line, const char *text)
{
    replace(line, line->caret, line->caret, text);
}

static size_t before_caret(const Line *line)
{
    size_t at = line->caret;
    while (at && (line->text.bytes[--at] & 0xC0) == 0x80)
        continue;
    return at;
}

static size_t after_caret(const Line *line)
{
    const char *next = text_string(&line->text) + line->caret;
    if (*next)
        unicode_next(&next);
    return (size_t)(next - text_string(&line->text));
}

static size_t word_start(const Line *line)
{
    size_t at = before_caret(line);
    while (at && line->text.bytes[at - 1] != ' ' && line->text.bytes[at - 1] != '/')
        at--;
    return at;
}

static bool type_character(Line *line, int key)
{
    if (unicode_is_unsafe((uint32_t)key) || line->text.length >= LONGEST_LINE)
        return false;
    AUTO(text_free) Text typed = {0};
    unicode_add(&typed, (uint32_t)key);
    if (line->offered)
        replace(line, 0, line->text.length, text_string(&typed));
    else
        line_insert(line, text_string(&typed));
    return true;
}

bool line_key(Line *line, int key)
{
    switch (key) {
    case PRESS_LEFT:
        line->caret = before_caret(line);
        break;
    case PRESS_RIGHT:
        line->caret = after_caret(line);
        break;
    case PRESS_HOME:
    case CONTROL('A'):
        line->caret = 0;
        break;
    case PRESS_END:
    case CONTROL('E'):
        line->caret = line->text.length;
        break;
    case PRESS_BACKSPACE:
        replace(line, before_caret(line), line->caret, "");
        break;
    case PRESS_DELETE:
        replace(line, line->caret, after_caret(line), "");
        break;
    case CONTROL('U'):
        replace(line, 0, line->caret, "");
        break;
    case CONTROL('W'):
        replace(line, word_start(line), line->caret, "");
        break;
    default:
        return type_character(line, key);
    }
    line->offered = false;
    return true;
}

void line_draw(const Line *line, Canvas *canvas, Rect row, const char *placeholder, bool focused)
{
    const char *shown = text_string(&line->text);
    const char *caret = shown + line->caret;
    int column = unicode_width(shown) - unicode_width(caret);
    while (column >= row.width - 1 && shown < caret)
        column -= unicode_columns(unicode_next(&shown));
    if (focused) {
        canvas_fill(canvas, row, STYLE_FIELD, " ");
        canvas->caret = (Point){row.x + column, row.y};
    }
    Pen pen = pen_at(canvas, row);
    if (line->text.length)
        pen_put(&pen,
                !focused        ? STYLE_STRONG
                : line->offered ? STYLE_SELECTED
                                : STYLE_FIELD,
                shown);
    else if (placeholder)
        pen_putf(&pen, focused ? STYLE_FIELD : STYLE_MUTED, "(%s)", placeholder);
}
