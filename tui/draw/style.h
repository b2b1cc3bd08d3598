/* The roles that a cell can play. tui/term/colours.c says what each looks like. */
#ifndef TUI_DRAW_STYLE_H
#define TUI_DRAW_STYLE_H

/* What an instance is painted with. */
typedef enum {
    PAINT_SMALLEST,
    PAINT_SMALL,
    PAINT_MEDIUM,
    PAINT_LARGE,
    PAINT_LARGEST,
    PAINT_LAST_HUE = 11, /* services also take those up to here */
    PAINT_FADED,
    PAINT_REPLICA, /* of the selected workload's service */
    PAINT_SELECTED,
    PAINT_LEGAL,
    PAINT_WASTEFUL,
    PAINT_REFUSED,
    PAINT_COUNT,
} Paint;

/* An edge is drawn in the row's colour on the terminal's own background. */
typedef enum { PART_COMPUTE, PART_MEMORY, PART_COMPUTE_EDGE, PART_MEMORY_EDGE, PART_COUNT } Part;

typedef enum {
    STYLE_PLAIN,
    STYLE_MUTED,
    STYLE_STRONG,
    STYLE_ACCENT,
    STYLE_HEADING,
    STYLE_GOOD,
    STYLE_WARNING,
    STYLE_BAD,
    STYLE_BAR,
    STYLE_BAR_STRONG,
    STYLE_SELECTED,
    STYLE_FIELD,
    STYLE_FIRST_PAINT,
    STYLE_COUNT = STYLE_FIRST_PAINT + PAINT_COUNT * PART_COUNT,
} Style;

static inline Style style_of_paint(Paint paint, Part part)
{
    return (Style)(STYLE_FIRST_PAINT + paint * PART_COUNT + part);
}

#endif
