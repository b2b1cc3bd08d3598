/* UTF-8, and users' text made safe for a terminal. */
#ifndef CORE_BASE_UNICODE_H
#define CORE_BASE_UNICODE_H

#include <stdbool.h>
#include <stdint.h>

#include "core/base/text.h"

enum { UNICODE_INVALID = 0x110000 };

/* Decodes one character of a NUL-terminated string and steps past it. A malformed byte gives
 * UNICODE_INVALID and is skipped alone. */
uint32_t unicode_next(const char **cursor);
void unicode_add(Text *text, uint32_t character);
/* True for what could steer a terminal or hide text: controls, direction overrides, bad bytes. */
bool unicode_is_unsafe(uint32_t character);
/* Columns taken, by the locale: 0, 1 or 2. An unsafe character counts as the one '?' that stands
 * for it. */
int unicode_columns(uint32_t character);

int unicode_width(const char *string);
/* The end of the longest beginning, and the start of the longest end, of at most `width` columns.
 */
const char *unicode_after(const char *string, int width);
const char *unicode_last(const char *string, int width);
/* Adds the string with '?' for each unsafe character. */
void unicode_add_safe(Text *text, const char *string);

#endif
