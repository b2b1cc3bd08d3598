/* Text for a terminal: colours by role, columns, wrapping and bars. Whatever goes on a sheet is
 * made safe, so it may be users' text. */
#ifndef CORE_IO_WRITE_SHEET_H
#define CORE_IO_WRITE_SHEET_H

#include "core/io/export.h"

typedef enum {
    INK_PLAIN,
    INK_BOLD,
    INK_DIM,
    INK_ACCENT,
    INK_GOOD,
    INK_WARNING,
    INK_BAD,
    /* Backgrounds, for instances. */
    INK_STAYS,
    INK_LEAVES,
    INK_ARRIVES,
    INK_TINY,
    INK_SMALL,
    INK_MEDIUM,
    INK_LARGE,
    INK_HUGE,
} Ink;

/* Each is one column wide, but for the ASCII arrow. */
typedef enum {
    GLYPH_ARROW,
    GLYPH_EDGE,
    GLYPH_FREE,
    GLYPH_WASTED,
    GLYPH_CUT,
    GLYPH_BAR,
    GLYPH_POINT,
    GLYPH_RULE,
    GLYPH_CORNER,
} Glyph;

typedef struct {
    Text *out;
    TextStyle style; /* with a width that the drawings fit in */
    int column;
} Sheet;

/* Borrows `out`, which must be at the start of a line. */
Sheet sheet_new(Text *out, const TextStyle *style);
const char *sheet_glyph(const Sheet *sheet, Glyph glyph);

void sheet_put(Sheet *sheet, Ink ink, const char *string);
void sheet_putf(Sheet *sheet, Ink ink, const char *format, ...) PRINTF_LIKE(3, 4);
/* The same, ending at the column if there is room. */
void sheet_right(Sheet *sheet, Ink ink, int column, const char *format, ...) PRINTF_LIKE(4, 5);
/* Exactly `width` columns: padded, or with its middle cut out, since names differ at their ends. */
void sheet_fit(Sheet *sheet, Ink ink, const char *string, int width);
void sheet_repeat(Sheet *sheet, Ink ink, Glyph glyph, int times);
/* A bar that would be `width` long at `most`. Only 0 gives none. */
void sheet_bar(Sheet *sheet, Ink ink, double value, double most, int width);
/* Moves right to the column, unless it is passed. */
void sheet_pad(Sheet *sheet, int column);
/* Ends the line, without trailing spaces. */
void sheet_line(Sheet *sheet);

/* Goes on from the current column or `indent`, wraps to `indent` and ends the last line. */
void sheet_paragraph(Sheet *sheet, Ink ink, int indent, const char *string);
/* The same for a text, which it leaves empty. */
void sheet_flush(Sheet *sheet, Ink ink, int indent, Text *text);
/* An empty line and a title. */
void sheet_heading(Sheet *sheet, const char *title);

/* Adds a text as a wrapped '#' comment, for shell or YAML, and leaves the text empty. */
void sheet_comment(Text *out, int indent, Text *text);

/* How many of `count` items to list: all of them, unless that is well over `limit`. */
int sheet_quota(const Sheet *sheet, int count, int limit);
/* Says how many items were left out, if any. */
void sheet_omitted(Sheet *sheet, int indent, int count, const char *noun);

#endif
