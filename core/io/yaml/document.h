/* YAML or JSON text as trees of values, with aliases and merge keys resolved. */
#ifndef CORE_IO_YAML_DOCUMENT_H
#define CORE_IO_YAML_DOCUMENT_H

#include "core/io/text/blocks.h"
#include "core/io/yaml/value.h"

enum {
    DOCUMENT_MAX_VALUES = 5000000,      /* held at once, so streamed items do not add up */
    DOCUMENT_ALIAS_ALLOWANCE = 1000000, /* values from aliases, plus one for each byte */
};

/* A value lasts only until the call that receives it returns. */
typedef struct {
    void *context;
    /* Receives each document that is not empty. Returning false ends the reading. */
    bool (*document)(void *context, const Value *root);

    /* Optional. The items of the list under this top-level key go to `item` as they are read, and
     * the list is left empty, so that memory does not grow with its length. A list that has an
     * anchor or comes from an alias keeps its items. */
    const char *streamed_key;
    bool (*item)(void *context, const Value *item);
    bool streams_documents; /* a document that is itself a list goes there too */

    /* Optional. The items of the list under this top-level key are kept, and also shown to `watch`
     * as they are read. Returning false ends the reading. */
    const char *watched_key;
    bool (*watch)(void *context, const Value *item);

    /* Optional. A top-level key whose second use begins a new document, as when files are joined
     * with cat. */
    const char *opening_key;

    MoreText more; /* Optional. The rest of the text. */
} DocumentSink;

/* False if it stopped early: on a fault of syntax or a limit, or because the sink said so. A
 * duplicate key is a fault too, but the reading goes on without it. */
bool document_read(Span text, const DocumentSink *sink, Faults *faults);

#endif
