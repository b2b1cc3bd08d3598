/* Writes a long array on several processors. */
#ifndef CORE_WRITE_JSON_JSON_ROWS_H
#define CORE_WRITE_JSON_JSON_ROWS_H

#include "core/write/json/json_writer.h"

/* Writes one element, or none. Several threads call it at once, so it may change only `json`. */
typedef void JsonRow(JsonWriter *json, const void *context, int index);

/* A block array, as if `row` were called for each index below `count` in turn. */
void json_rows(JsonWriter *json, const char *key, int count, JsonRow *row, const void *context);

#endif
