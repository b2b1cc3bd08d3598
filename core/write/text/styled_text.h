/* Text for a terminal: colours by role, columns, wrapping and bars. Whatever is written is
 * made safe, so it may be users' text. */
#ifndef CORE_WRITE_TEXT_STYLED_TEXT_H
#define CORE_WRITE_TEXT_STYLED_TEXT_H

#include "core/model/short_names.h"
#include "core/write/report/notes.h"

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
    GLYPH_BAR,
    GLYPH_POINT,
    GLYPH_RULE,
    GLYPH_CORNER,
    GLYPH_IDLE,
} Glyph;

typedef struct {
    Text *out;
    TextStyle style; /* with a width that the drawings fit in */
    int column;
    const Cluster *cluster; /* whose names to shorten in sentences; or NULL */
    bool shortened;         /* some name was */
} StyledText;

/* Borrows `out`, which must be at the start of a line. */
StyledText styled_new(Text *out, const TextStyle *style);
const char *styled_glyph(const StyledText *styled, Glyph glyph);

void styled_put(StyledText *styled, Ink ink, const char *string);
void styled_putf(StyledText *styled, Ink ink, const char *format, ...) PRINTF_LIKE(3, 4);
/* The same, ending at the column if there is room. */
void styled_right(StyledText *styled, Ink ink, int column, const char *format, ...)
    PRINTF_LIKE(4, 5);
/* Exactly `width` columns: padded, or with its middle cut out. */
void styled_fit(StyledText *styled, Ink ink, const char *string, int width);
void styled_repeat(StyledText *styled, Ink ink, Glyph glyph, int times);
/* A bar that would be `width` long at `most`. Only 0 gives none. */
void styled_bar(StyledText *styled, Ink ink, double value, double most, int width);
/* Moves right to the column, unless it is passed. */
void styled_pad(StyledText *styled, int column);
/* Ends the line, without trailing spaces. */
void styled_line(StyledText *styled);

/* Goes on from the current column or `indent`, wraps to `indent` and ends the last line. */
void styled_paragraph(StyledText *styled, Ink ink, int indent, const char *string);
/* The same for a text, with its names shortened. It leaves it empty. */
void styled_flush(StyledText *styled, Ink ink, int indent, Text *text);
/* Each as a paragraph. It leaves them empty. */
void styled_notes(StyledText *styled, Ink ink, int indent, Notes *notes);
/* An empty line and a title. */
void styled_heading(StyledText *styled, const char *title);

/* An unabridged report has whole names, and any other short ones. The first gives the form to show,
 * the second shortens those in a text, and the third says so in a line, if either did. */
const char *styled_name(StyledText *styled, const char *whole);
void styled_shorten(StyledText *styled, Text *text);
void styled_shortened(StyledText *styled);

/* Adds a text as a wrapped '#' comment, for shell or YAML, and leaves the text empty. */
void styled_comment(Text *out, int indent, Text *text);
/* As such comments: a plan's summary, remedies and outcome, and what was assumed for each node. */
void styled_comment_plan(const Report *report, Text *out);

/* How many of `count` items to list: all of them, unless that is well over `limit`. */
int styled_quota(const StyledText *styled, int count, int limit);
/* Says how many items were left out, if any. */
void styled_omitted(StyledText *styled, int indent, int count, const char *noun);

/* How many names a sentence may list. */
int styled_most_names(const StyledText *styled);

#endif
