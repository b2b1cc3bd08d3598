/* The message in the status line. It stays until the next key or click. */
#ifndef TUI_WIDGET_MESSAGE_H
#define TUI_WIDGET_MESSAGE_H

#include "core/base/text.h"
#include "tui/draw/style.h"

/* Start from {0}. text_free on `text` clears it. */
typedef struct {
    Text text;
    Style style;
} Message;

void message_set(Message *message, Style style, const char *format, ...) PRINTF_LIKE(3, 4);
/* Takes the text over, and leaves it empty. */
void message_take(Message *message, Style style, Text *text);

#endif
