/* YAML or JSON text as a stream of events, with syntax errors in plain words. */
#ifndef CORE_IO_YAML_EVENTS_H
#define CORE_IO_YAML_EVENTS_H

#include "core/io/yaml/event.h"

typedef struct Events Events;

/* Borrows the text and the faults until events_close. */
Events *events_open(Span text, Faults *faults);
/* EVENT_ERROR comes with a fault. Ask for nothing after it, nor after EVENT_END. */
Event events_next(Events *events);
void events_close(Events *events);

/* Whether well-formed text has a comment, which yields no event and so cannot be written back. */
bool events_has_comments(Span text);
/* Whether the first document is a mapping with such a key, before any fault of syntax. */
bool events_has_top_level_key(Span text, bool (*is_wanted)(const char *key));

#endif
