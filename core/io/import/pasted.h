/* What gets copied from a terminal along with a dump: prompts, colours and kubectl's messages. */
#ifndef CORE_IO_IMPORT_PASTED_H
#define CORE_IO_IMPORT_PASTED_H

#include "core/base/span.h"
#include "core/base/text.h"

/* For one file, which may come in blocks. Start from its first two fields, and release it with
 * pasted_free. */
typedef struct {
    bool is_structured; /* YAML or JSON, so every line that cannot be part of that is noise */
    Text *forbidden;    /* gets each kind that kubectl may not list, as " pods "; may be NULL */
    size_t margin;      /* the least indentation so far, plus one */
    Text copy;
} Pasted;

/* The text with such lines emptied, so that the others keep their numbers. It lasts until the next
 * call, and no longer than `text`. */
Span pasted_clean(Pasted *pasted, Span text);
void pasted_free(Pasted *pasted);

#endif
