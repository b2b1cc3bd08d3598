/* Writes JSON as it goes. A block has one member a line, and a row has all of them on one. */
#ifndef CORE_WRITE_JSON_JSON_WRITER_H
#define CORE_WRITE_JSON_JSON_WRITER_H

#include <stdbool.h>

#include "core/base/text.h"

/* Of every document. It rises only if a field changes its meaning. */
enum { JSON_VERSION = 1 };

enum { JSON_MAX_DEPTH = 8 };

typedef enum { JSON_BLOCK, JSON_ROW } JsonLayout;

typedef struct {
    Text *out;
    TextSink sink;
    int depth;
    struct {
        JsonLayout layout;
        char closer;
        bool filled;
    } open[JSON_MAX_DEPTH];
} JsonWriter;

/* Opens a document's object, with its "version". The json_end that matches ends the document. */
JsonWriter json_document(Text *out);

/* `key` is NULL within an array. It is written as it stands; values may be users' text. */
void json_object(JsonWriter *json, const char *key, JsonLayout layout);
void json_array(JsonWriter *json, const char *key, JsonLayout layout);
void json_end(JsonWriter *json);

void json_string(JsonWriter *json, const char *key, const char *value);
/* The string "NAME/NUMBER". */
void json_numbered(JsonWriter *json, const char *key, const char *name, int number);
/* The string in a text, which it then truncates for use again. */
void json_text(JsonWriter *json, const char *key, Text *value);
void json_int(JsonWriter *json, const char *key, long long value);
void json_bool(JsonWriter *json, const char *key, bool value);
/* `true` if it is set, and otherwise no member. */
void json_flag(JsonWriter *json, const char *key, bool set);
/* Both take finite numbers. */
void json_number(JsonWriter *json, const char *key, double value);
void json_fixed(JsonWriter *json, const char *key, double value, int decimals);

#endif
