/* YAML or JSON text as a stream of events, with syntax errors in plain words. */
#ifndef CORE_IO_YAML_EVENTS_H
#define CORE_IO_YAML_EVENTS_H

#include "core/io/text/decode.h"

/* Lists and mappings inside each other. libyaml takes quadratic time over deep ones. */
enum { YAML_MAX_DEPTH = 64 };

typedef enum {
    EVENT_SCALAR,
    EVENT_ALIAS,
    EVENT_LIST,
    EVENT_MAP,
    EVENT_CLOSE, /* of a list or a mapping */
    EVENT_END,
    EVENT_ERROR,
} YamlEventKind;

/* Its strings last until the next event. Each document is simply one more value at depth 0. */
typedef struct {
    YamlEventKind kind;
    int line;
    Span text;          /* of a scalar, in which an escape may have put a NUL */
    bool plain;         /* the scalar has no quotes */
    bool block;         /* the scalar follows a `|` */
    const char *anchor; /* that the value defines or the alias names, or NULL */
} YamlEvent;

typedef struct Events Events;

/* Borrows the text and the faults until events_close. */
Events *events_open(Span text, Faults *faults);
/* EVENT_ERROR comes with a fault. Ask for nothing after it, nor after EVENT_END. */
void events_next(Events *events, YamlEvent *event);
void events_close(Events *events);

/* Whether well-formed text has a comment, which yields no event and so cannot be written back. */
bool events_has_comments(Span text);
/* Offers `classify` the top-level keys of the first document, or those of its first item if it is a
 * list, and returns its first answer that is not 0. It gives up at a fault of syntax, and far into
 * a large file. */
int events_classify(Span text, int (*classify)(const char *key));

#endif
