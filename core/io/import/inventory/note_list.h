/* Notes on an import, folded so that a thousand GPUs with one story take one line. */
#ifndef CORE_IO_IMPORT_INVENTORY_NOTE_LIST_H
#define CORE_IO_IMPORT_INVENTORY_NOTE_LIST_H

#include "core/base/keymap.h"

/* Start from {0} and release it with remarks_free. */
typedef struct {
    struct Remark *items;
    int count;
    int capacity;
    KeyMap index; /* by message */
} Remarks;

/* `subject` is what the message is about, or NULL. The same subject twice running counts once. */
void remarks_add(Remarks *remarks, const char *subject, const char *format, ...) PRINTF_LIKE(3, 4);
/* Adds a line for each message: "a/0, a/1 and 6 more: message". */
void remarks_write(const Remarks *remarks, Text *notes);
void remarks_free(Remarks *remarks);

#endif
