/* Failures as values. A function that can fail returns false and fills an Error. */
#ifndef CORE_BASE_ERROR_H
#define CORE_BASE_ERROR_H

#include <stdbool.h>

#include "core/base/alloc.h"

typedef enum {
    ERROR_NONE,
    ERROR_INPUT,  /* the user can mend it: bad input or usage */
    ERROR_SYSTEM, /* anything else */
} ErrorKind;

/* Owns nothing. The message has one fault a line, no final newline, and may quote users' text. */
typedef struct {
    ErrorKind kind;
    char message[8192];
} Error;

/* Both return false, so that a caller can `return error_set(...)`. Overlong text is cut. */
bool error_set(Error *error, ErrorKind kind, const char *format, ...) PRINTF_LIKE(3, 4);
/* Adds a line to an Error that was zeroed or set before. */
bool error_add(Error *error, ErrorKind kind, const char *format, ...) PRINTF_LIKE(3, 4);

/* Users' text cut to a length that suits a message: pass `excerpt(name).text` to a format. */
typedef struct {
    char text[80];
} Excerpt;

Excerpt excerpt(const char *text);

#endif
