/* A borrowed stretch of decoded text. */
#ifndef CORE_BASE_SPAN_H
#define CORE_BASE_SPAN_H

#include <stdbool.h>
#include <stddef.h>

/* Valid UTF-8 that holds no NUL and need not end with one. */
typedef struct {
    const char *bytes;
    size_t length;
} Span;

/* The line, counted from 1, that holds this byte. */
int span_line_at(Span text, size_t offset);
/* Takes the first line, without its '\n', off the text. False at the end. */
bool span_next_line(Span *text, Span *line);
bool span_equals(Span text, const char *word);
bool span_starts_with(Span text, const char *word);
/* The offset of the first occurrence of `word`, or the length of the text. */
size_t span_find(Span text, const char *word);
static inline bool span_contains(Span text, const char *word)
{
    return span_find(text, word) < text.length;
}
/* Without blanks, no-break spaces too, at either end. */
Span span_trim(Span text);

#endif
