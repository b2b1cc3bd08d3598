/* YAML or JSON text as a stream of events, with syntax errors in plain words. */
#ifndef CORE_IO_YAML_EVENTS_H
#define CORE_IO_YAML_EVENTS_H

#include "core/io/text/blocks.h"
#include "core/io/yaml/event.h"

typedef struct Events Events;

/* Borrows the text, which `more` continues, and the faults until events_close. */
Events *events_open(Span text, MoreText more, Faults *faults);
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
