/* Bytes as people save them, turned into UTF-8 with '\n' line ends. */
#ifndef CORE_IO_DECODE_H
#define CORE_IO_DECODE_H

#include <stdint.h>

#include "core/io/faults.h"

/* Valid UTF-8 that holds no NUL and need not end with one. */
typedef struct {
    const char *bytes;
    size_t length;
} Span;

/* Takes UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and Windows-1252, which is a
 * guess and gets a note. `text` points into `bytes` if they needed no change, and otherwise into
 * `storage`, an empty Text that the caller frees either way. */
bool decode_text(const char *bytes, size_t length, Text *storage, Span *text, Text *notes,
                 Faults *faults);

/* The character that a UTF-16 pair stands for, or UNICODE_INVALID. */
uint32_t decode_surrogates(uint32_t high, uint32_t low);

/* The line, counted from 1, that holds this byte. */
int span_line_at(Span text, size_t offset);
/* Takes the first line, without its '\n', off the text. False at the end. */
bool span_next_line(Span *text, Span *line);
/* Without blanks, no-break spaces too, at either end. */
Span span_trim(Span text);

#endif
