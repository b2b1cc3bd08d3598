/* Keys and mouse reports, decoded from what terminals send. Free of curses. */
#ifndef TUI_INPUT_EVENT_H
#define TUI_INPUT_EVENT_H

#include <stdbool.h>

#include "tui/input/mouse.h"

#define CONTROL(letter) ((letter) - 'A' + 1)

/* A key is a Unicode character or one of these. */
enum {
    PRESS_TAB = '\t',
    PRESS_ENTER = '\r',
    PRESS_ESCAPE = 0x1B,
    PRESS_BACKSPACE = 0x7F,
    PRESS_UP = 0x200000,
    PRESS_DOWN,
    PRESS_LEFT,
    PRESS_RIGHT,
    PRESS_PAGE_UP,
    PRESS_PAGE_DOWN,
    PRESS_HOME,
    PRESS_END,
    PRESS_BACK_TAB,
    PRESS_DELETE,
    PRESS_F1,
    PRESS_F2,
};

/* The last two are the brackets that terminals put around pasted text. */
typedef enum { EVENT_NONE, EVENT_KEY, EVENT_MOUSE, EVENT_PASTE_BEGIN, EVENT_PASTE_END } EventKind;

typedef struct {
    EventKind kind;
    int key;
    MouseReport mouse;
} Event;

typedef struct {
    char text[12];
} KeyLabel;

/* Decodes the first event and returns the bytes it took; a sequence that means nothing gives
 * EVENT_NONE. Returns 0 if the bytes stop short, unless `final` says that no more will come. */
size_t event_decode(const unsigned char *bytes, size_t length, bool final, Event *event);

/* "Enter", "Ctrl-R", "q". */
KeyLabel key_label(int key);

#endif
