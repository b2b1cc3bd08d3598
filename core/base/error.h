/* Failures as values. A function that can fail returns false and fills an Error. */
#ifndef CORE_BASE_ERROR_H
#define CORE_BASE_ERROR_H

#include <stdbool.h>

#include "core/base/text.h"

typedef enum {
    ERROR_NONE,
    ERROR_INPUT,  /* the user can fix it: bad input or usage */
    ERROR_SYSTEM, /* anything else */
} ErrorKind;

/* Line 0 means the whole file, and a NULL path means no file. The path is borrowed. */
typedef struct {
    const char *path;
    int line;
} FileLine;

enum { ERROR_MAX_PLACES = 20 };

/* Describes a line of an Error's message that begins with "file:line: ". */
typedef struct {
    int offset;      /* in the message */
    int path_length; /* the file's path is this many bytes at the offset */
    int line;        /* in the file */
} ErrorPlace;

/* Holds no pointers, so it can be copied. The message has one fault a line and no final newline,
 * and may quote users' text. */
typedef struct {
    ErrorKind kind;
    char message[8192];
    int place_count;
    ErrorPlace places[ERROR_MAX_PLACES]; /* in the order of the message */
} Error;

/* All three return false, so that a caller can `return error_set(...)`. Overlong text is cut. */
bool error_set(Error *error, ErrorKind kind, const char *format, ...) PRINTF_LIKE(3, 4);
/* Adds a line to an Error that was zeroed or set before. */
bool error_add(Error *error, ErrorKind kind, const char *format, ...) PRINTF_LIKE(3, 4);
/* Likewise, but the line begins with its place, which is also recorded if it has a line number. */
bool error_add_at(Error *error, ErrorKind kind, FileLine place, const char *fault);

/* Adds "file:line: ", "file: " or nothing, safe to print. */
void error_write_place(FileLine place, Text *out);

/* Users' text cut to a length that suits a message: pass `excerpt(name).text` to a format. */
typedef struct {
    char text[80];
} Excerpt;

Excerpt excerpt(const char *text);

#endif
