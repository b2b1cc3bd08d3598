/* A growable string. Start from `Text text = {0}` and release it with text_free. */
#ifndef CORE_BASE_TEXT_H
#define CORE_BASE_TEXT_H

#include <stdarg.h>
#include <stddef.h>

#include "core/base/alloc.h"

typedef struct {
    char *bytes; /* NUL-terminated, or NULL before the first addition */
    size_t length;
    size_t capacity;
} Text;

/* A few words by value, for the arguments of a format. */
typedef struct {
    char text[64];
} ShortText;

/* Takes the start of a long text away while the rest is being written, and so keeps it short. {0}
 * takes nothing. */
typedef struct {
    void (*take)(void *context, const Text *text);
    void *context;
} TextSink;

/* New texts, for the caller to release. */
Text text_from(const char *string);
Text text_format(const char *format, ...) PRINTF_LIKE(1, 2);

void text_add(Text *text, const char *string);
void text_add_bytes(Text *text, const char *bytes, size_t length);
void text_add_char(Text *text, char byte);
void text_add_int(Text *text, long long number);
void text_repeat(Text *text, const char *string, int times);
void text_addf(Text *text, const char *format, ...) PRINTF_LIKE(2, 3);
void text_addv(Text *text, const char *format, va_list arguments) PRINTF_LIKE(2, 0);
/* "1 move", "2 moves". */
void text_add_count(Text *text, int count, const char *noun);
ShortText count_text(int count, const char *noun);

/* In a function whose parameters end with `format, ...`: adds what they say. */
#define TEXT_ADD_ARGUMENTS(text, format)    \
    do {                                    \
        va_list arguments;                  \
        va_start(arguments, format);        \
        text_addv(text, format, arguments); \
        va_end(arguments);                  \
    } while (0)

/* Never NULL. Valid until the text next changes. */
const char *text_string(const Text *text);
/* Hands the string to the caller, who frees it, and leaves the text empty. */
char *text_take(Text *text);
/* Keeps the first `length` bytes. */
void text_truncate(Text *text, size_t length);
/* Empties it and returns it, to be written anew. No other argument of that call may read it. */
Text *text_clear(Text *text);
void text_free(Text *text);

/* For writing in place: text_room gives the end of the text, where up to `extra` bytes may be
 * written, and text_end_at then says where they end. Only text_room calls text_grow. */
void text_grow(Text *text, size_t extra);

static inline char *text_room(Text *text, size_t extra)
{
    if (!text->bytes || text->length + extra >= text->capacity)
        text_grow(text, extra);
    return text->bytes + text->length;
}

static inline void text_end_at(Text *text, char *end)
{
    text->length = (size_t)(end - text->bytes);
    *end = '\0';
}

#endif
