/* Decodes terminals' mouse reports, in the SGR and the legacy encoding. ncurses' own decoder knows
 * only the one that terminfo names, and loses presses that arrive together with motion. */
#ifndef TUI_INPUT_MOUSE_H
#define TUI_INPUT_MOUSE_H

#include <stddef.h>

enum { MOUSE_MAX_REPORT = 24, MOUSE_MAX_COORDINATE = 9999 };

typedef enum {
    MOUSE_OTHER, /* a button or a motion that means nothing here */
    MOUSE_PRESS,
    MOUSE_DRAG,
    MOUSE_RELEASE,
    MOUSE_WHEEL_UP,
    MOUSE_WHEEL_DOWN,
} MouseAction;

typedef struct {
    MouseAction action;
    int x; /* both from 0, and below MOUSE_MAX_COORDINATE */
    int y;
} MouseReport;

typedef enum { MOUSE_COMPLETE, MOUSE_INCOMPLETE, MOUSE_INVALID } MouseDecoding;

/* Reads what follows "ESC [": "<0;12;5M", or "M" and three bytes. Bytes after the report are
 * ignored. It is never incomplete once there are MOUSE_MAX_REPORT bytes. */
MouseDecoding mouse_decode(const unsigned char *bytes, size_t length, MouseReport *report);

#endif
