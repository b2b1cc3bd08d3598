/* JSON as events. libyaml reads most JSON, but not surrogate pairs, a raw DEL or several values in
 * a row, all of which kubectl and jq print. */
#ifndef CORE_IO_YAML_JSON_H
#define CORE_IO_YAML_JSON_H

#include "core/io/yaml/event.h"

typedef enum { JSON_FIRST, JSON_AFTER_KEY, JSON_AFTER_VALUE } JsonState;

/* Borrows the text. Release it with json_close. */
typedef struct {
    const char *at;
    const char *end;
    int line;
    int depth;
    bool in_object[YAML_MAX_DEPTH + 1];
    JsonState state;
    Text unescaped;
} JsonReader;

JsonReader json_open(Span text);
/* JSON's null is an empty plain scalar, as a missing value is in YAML. */
YamlEvent json_next(JsonReader *reader);
void json_close(JsonReader *reader);

/* Whether the text is one or more objects or arrays of strict JSON. */
bool json_is_valid(Span text);

#endif
