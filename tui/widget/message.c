#include "tui/widget/message.h"

void message_take(Message *message, Style style, Text *text)
{
    text_free(&message->text);
    *message = (Message){*text, style};
    *text = (Text){0};
}

void message_set(Message *message, Style style, const char *format, ...)
{
    Text text = {0};
    TEXT_ADD_ARGUMENTS(&text, format);
    message_take(message, style, &text);
}
