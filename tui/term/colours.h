/* What each style looks like with 256, 8 or no colours. */
#ifndef TUI_TERM_COLOURS_H
#define TUI_TERM_COLOURS_H

#include <stdbool.h>

#include "tui/draw/style.h"

enum { COLOUR_DEFAULT = -1 };

typedef struct {
    short ink; /* a terminal colour, or COLOUR_DEFAULT */
    short paper;
    bool bold;
    bool reverse;
    bool underline;
} Look;

/* `colours` is how many the terminal has. Every look reads on dark and on light backgrounds. */
Look colours_look(Style style, int colours);

#endif
