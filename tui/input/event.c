#include "tui/input/event.h"

#include <stdio.h>
#include <string.h>

#include "core/base/unicode.h"

enum { LONGEST_SEQUENCE = 32 };

static size_t as_key(int key, size_t length, Event *event)
{
    *event = (Event){.kind = key ? EVENT_KEY : EVENT_NONE, .key = key};
    return length;
}

/* The keys of xterm, the VT220, rxvt and the Linux console. Modifiers are ignored. */
static int key_of_sequence(int number, unsigned char last)
{
    static const struct {
        int key;
        unsigned char letter;
        int numbers[2];
    } known[] = {
        {PRESS_UP, 'A', {0}},       {PRESS_DOWN, 'B', {0}},    {PRESS_RIGHT, 'C', {0}},
        {PRESS_LEFT, 'D', {0}},     {PRESS_HOME, 'H', {1, 7}}, {PRESS_END, 'F', {4, 8}},
        {PRESS_PAGE_UP, 0, {5}},    {PRESS_PAGE_DOWN, 0, {6}}, {PRESS_DELETE, 0, {3}},
        {PRESS_BACK_TAB, 'Z', {0}}, {PRESS_F1, 'P', {11}},     {PRESS_F2, 'Q', {12}},
        {PRESS_ENTER, 'M', {0}},
    };
    for (int i = 0; i < COUNT_OF(known); i++) {
        const bool numbered = number == known[i].numbers[0] || number == known[i].numbers[1];
        if (last == '~' ? number && numbered : last == known[i].letter)
            return known[i].key;
    }
    return 0;
}

static size_t decode_mouse(const unsigned char *bytes, size_t length, Event *event)
{
    if (mouse_decode(bytes + 2, length - 2, &event->mouse) == MOUSE_COMPLETE)
        event->kind = EVENT_MOUSE;
    return length;
}

/* `bytes` begins with ESC and '[' or 'O'. */
static size_t decode_sequence(const unsigned char *bytes, size_t length, Event *event)
{
    enum { LEGACY_MOUSE = 6, CONSOLE_KEY = 4, PASTE_BEGIN = 200, PASTE_END = 201 };
    if (length > 2 && bytes[1] == '[' && bytes[2] == 'M')
        return length < LEGACY_MOUSE ? 0 : decode_mouse(bytes, LEGACY_MOUSE, event);
    if (length > 2 && bytes[2] == '[')
        return length < CONSOLE_KEY
                   ? 0
                   : as_key(key_of_sequence(11 + bytes[3] - 'A', '~'), CONSOLE_KEY, event);
    size_t end = 2;
    while (end < length && end < LONGEST_SEQUENCE && bytes[end] > '$' && bytes[end] < '@')
        end++;
    if (end == length)
        return 0;
    /* rxvt ends a shifted key with '$'. */
    if (bytes[end] == '$')
        return end + 1;
    if (bytes[end] < '@')
        return end;
    if (bytes[2] == '<')
        return decode_mouse(bytes, end + 1, event);
    int number = 0;
    for (size_t i = 2; bytes[i] >= '0' && bytes[i] <= '9' && number < 1000; i++)
        number = number * 10 + bytes[i] - '0';
    if (bytes[end] == '~' && (number == PASTE_BEGIN || number == PASTE_END)) {
        event->kind = number == PASTE_BEGIN ? EVENT_PASTE_BEGIN : EVENT_PASTE_END;
        return end + 1;
    }
    return as_key(key_of_sequence(number, bytes[end]), end + 1, event);
}

static size_t decode_character(const unsigned char *bytes, size_t length, Event *event)
{
    const size_t needed = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : bytes[0] >= 0xC0 ? 2 : 1;
    size_t present = 1;
    while (present < needed && present < length && (bytes[present] & 0xC0) == 0x80)
        present++;
    if (present < needed && present == length)
        return 0;
    char copy[5] = {0};
    memcpy(copy, bytes, present);
    const char *end = copy;
    uint32_t character = unicode_next(&end);
    if (character == '\n')
        character = PRESS_ENTER;
    else if (character == '\b')
        character = PRESS_BACKSPACE;
    return as_key(character == UNICODE_INVALID ? 0 : (int)character, (size_t)(end - copy), event);
}

size_t event_decode(const unsigned char *bytes, size_t length, bool final, Event *event)
{
    *event = (Event){0};
    if (!length)
        return 0;
    if (bytes[0] == PRESS_ESCAPE && length == 1)
        return final ? as_key(PRESS_ESCAPE, 1, event) : 0;
    const bool sequence = bytes[0] == PRESS_ESCAPE && (bytes[1] == '[' || bytes[1] == 'O');
    const size_t taken =
        sequence ? decode_sequence(bytes, length, event) : decode_character(bytes, length, event);
    return !taken && final ? length : taken;
}

KeyLabel key_label(int key)
{
    static const struct {
        int key;
        KeyLabel name;
    } named[] = {
        {' ', {"Space"}},          {PRESS_TAB, {"Tab"}},
        {PRESS_ENTER, {"Enter"}},  {PRESS_ESCAPE, {"Esc"}},
        {PRESS_UP, {"Up"}},        {PRESS_DOWN, {"Down"}},
        {PRESS_LEFT, {"Left"}},    {PRESS_RIGHT, {"Right"}},
        {PRESS_PAGE_UP, {"PgUp"}}, {PRESS_PAGE_DOWN, {"PgDn"}},
        {PRESS_HOME, {"Home"}},    {PRESS_END, {"End"}},
        {PRESS_DELETE, {"Del"}},   {PRESS_BACK_TAB, {"Shift-Tab"}},
        {PRESS_F1, {"F1"}},        {PRESS_F2, {"F2"}},
    };
    for (int i = 0; i < COUNT_OF(named); i++) {
        if (named[i].key == key)
            return named[i].name;
    }
    KeyLabel name;
    if (key < ' ')
        snprintf(name.text, sizeof name.text, "Ctrl-%c", key - 1 + 'A');
    else
        snprintf(name.text, sizeof name.text, "%c", key);
    return name;
}
