/* Converts a file in any common encoding to UTF-8 with '\n' line ends and plain spaces. */
#ifndef CORE_IO_TEXT_DECODE_H
#define CORE_IO_TEXT_DECODE_H

#include "core/base/span.h"
#include "core/io/text/faults.h"

/* Takes UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and Windows-1252, which is a
 * guess and gets a note. `text` points into `bytes` if they needed no change, and otherwise into
 * `storage`, an empty Text that the caller frees either way. */
bool decode_text(const char *bytes, size_t length, Text *storage, Span *text, Text *notes,
                 Faults *faults);

/* How much of these first bytes of a text can be decoded alone: whole lines or, if there is no line
 * end, all that is before the last comma. It may be 0. */
size_t decode_block_length(const char *bytes, size_t length);
/* As decode_text, for such a block, which follows so many line ends. */
bool decode_block(const char *bytes, size_t length, int lines_before, Text *storage, Span *text,
                  Text *notes, Faults *faults);

#endif
