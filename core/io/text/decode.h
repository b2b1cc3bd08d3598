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

#endif
