/* JSON as events. libyaml reads most JSON, but not surrogate pairs, a raw DEL or several values in
 * a row, all of which kubectl and jq print. */
#ifndef CORE_IO_YAML_JSON_H
#define CORE_IO_YAML_JSON_H

#include "core/io/text/blocks.h"
#include "core/io/yaml/event.h"

typedef enum { JSON_FIRST, JSON_AFTER_KEY, JSON_AFTER_VALUE } JsonState;

typedef struct {
    const char *at;
    const char *end;
    MoreText more;
    int line;
    int depth;
    bool in_object[YAML_MAX_DEPTH + 1];
    JsonState state;
    Text unescaped;
} JsonReader;

/* Borrows the text. Release it with json_close. */
JsonReader json_open(Span text, MoreText more);
/* As events_next, but EVENT_ERROR adds no fault. */
YamlEvent json_next(JsonReader *reader);
void json_close(JsonReader *reader);

/* Whether the text is one or more objects or arrays of strict JSON, or with `is_start`, whether it
 * can begin such a text. */
bool json_is_valid(Span text, bool is_start);

#endif
