#include "tui/input/mouse.h"

#include <stdbool.h>

enum {
    BUTTON_LEFT = 0,
    BUTTON_NONE = 3,
    MODIFIER_BITS = 4 | 8 | 16,
    MOTION_BIT = 32,
    WHEEL_UP = 64,
    WHEEL_DOWN = 65,
    LEGACY_OFFSET = 32,
    LEGACY_LENGTH = 4,
    LEGACY_BEYOND = 224,
};

static MouseAction action_of(int button, bool released)
{
    switch (button & ~MODIFIER_BITS) {
    case BUTTON_LEFT:
        return released ? MOUSE_RELEASE : MOUSE_PRESS;
    case BUTTON_NONE:
        return MOUSE_RELEASE;
    case BUTTON_LEFT | MOTION_BIT:
        return MOUSE_DRAG;
    case WHEEL_UP:
        return MOUSE_WHEEL_UP;
    case WHEEL_DOWN:
        return MOUSE_WHEEL_DOWN;
    default:
        return MOUSE_OTHER;
    }
}

static MouseDecoding finish(int button, int column, int row, bool released, MouseReport *report)
{
    if (button < 0 || column < 0 || row < 0)
        return MOUSE_INVALID;
    /* Some terminals report 0 for a drag that has left the window. */
    *report = (MouseReport){action_of(button, released), column - (column > 0), row - (row > 0)};
    return MOUSE_COMPLETE;
}

/* xterm sends NUL for a position that one byte cannot hold. */
static int legacy_coordinate(unsigned char byte)
{
    return byte ? byte - LEGACY_OFFSET : LEGACY_BEYOND;
}

static MouseDecoding decode_sgr(const unsigned char *bytes, size_t length, MouseReport *report)
{
    int numbers[3] = {0};
    int field = 0;
    bool has_digit = false;
    for (size_t i = 1; i < length && i < MOUSE_MAX_REPORT; i++) {
        if (bytes[i] >= '0' && bytes[i] <= '9') {
            numbers[field] = numbers[field] * 10 + (bytes[i] - '0');
            has_digit = true;
            if (numbers[field] > MOUSE_MAX_COORDINATE)
                return MOUSE_INVALID;
        } else if (bytes[i] == ';' && has_digit && field < 2) {
            field++;
            has_digit = false;
        } else if ((bytes[i] == 'M' || bytes[i] == 'm') && has_digit && field == 2) {
            return finish(numbers[0], numbers[1], numbers[2], bytes[i] == 'm', report);
        } else {
            return MOUSE_INVALID;
        }
    }
    return length < MOUSE_MAX_REPORT ? MOUSE_INCOMPLETE : MOUSE_INVALID;
}

MouseDecoding mouse_decode(const unsigned char *bytes, size_t length, MouseReport *report)
{
    if (length == 0)
        return MOUSE_INCOMPLETE;
    if (bytes[0] == '<')
        return decode_sgr(bytes, length, report);
    if (bytes[0] != 'M')
        return MOUSE_INVALID;
    if (length < LEGACY_LENGTH)
        return MOUSE_INCOMPLETE;
    return finish(bytes[1] - LEGACY_OFFSET, legacy_coordinate(bytes[2]),
                  legacy_coordinate(bytes[3]), false, report);
}
