#include "core/write/json/json_writer.h"

#include <assert.h>
#include <math.h>

#include "core/base/unicode.h"

enum { REPLACEMENT_CHARACTER = 0xFFFD };

static void new_line(JsonWriter *json)
{
    static const char line[2 * JSON_MAX_DEPTH + 2] = "\n                ";
    text_add_bytes(json->out, line, 1 + 2 * (size_t)json->depth);
}

static void begin_member(JsonWriter *json, const char *key)
{
    if (!json->depth)
        return;
    const bool block = json->open[json->depth - 1].layout == JSON_BLOCK;
    if (json->open[json->depth - 1].filled)
        text_add_bytes(json->out, ", ", block ? 1 : 2);
    json->open[json->depth - 1].filled = true;
    if (block)
        new_line(json);
    if (key) {
        text_add_char(json->out, '"');
        text_add(json->out, key);
        text_add_bytes(json->out, "\": ", 3);
    }
}

static void open_container(JsonWriter *json, const char *key, JsonLayout layout,
                           const char brackets[2])
{
    assert(json->depth < JSON_MAX_DEPTH);
    begin_member(json, key);
    text_add_char(json->out, brackets[0]);
    json->open[json->depth].layout = layout;
    json->open[json->depth].closer = brackets[1];
    json->open[json->depth++].filled = false;
}

JsonWriter json_document(Text *out)
{
    JsonWriter json = {.out = out};
    json_object(&json, NULL, JSON_BLOCK);
    json_int(&json, "version", JSON_VERSION);
    return json;
}

void json_object(JsonWriter *json, const char *key, JsonLayout layout)
{
    open_container(json, key, layout, "{}");
}

void json_array(JsonWriter *json, const char *key, JsonLayout layout)
{
    open_container(json, key, layout, "[]");
}

void json_end(JsonWriter *json)
{
    assert(json->depth > 0);
    json->depth--;
    if (json->open[json->depth].layout == JSON_BLOCK && json->open[json->depth].filled)
        new_line(json);
    text_add_char(json->out, json->open[json->depth].closer);
    if (!json->depth)
        text_add_char(json->out, '\n');
}

static bool is_plain(char byte)
{
    return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\';
}

static void add_special(Text *out, uint32_t character)
{
    if (character == '"' || character == '\\')
        text_addf(out, "\\%c", (char)character);
    else if (unicode_is_unsafe(character))
        text_addf(out, "\\u%04x", character == UNICODE_INVALID ? REPLACEMENT_CHARACTER : character);
    else
        unicode_add(out, character);
}

void json_string(JsonWriter *json, const char *key, const char *value)
{
    begin_member(json, key);
    text_add_char(json->out, '"');
    while (*value) {
        size_t plain = 0;
        while (is_plain(value[plain]))
            plain++;
        text_add_bytes(json->out, value, plain);
        value += plain;
        if (*value)
            add_special(json->out, unicode_next(&value));
    }
    text_add_char(json->out, '"');
}

void json_text(JsonWriter *json, const char *key, Text *value)
{
    json_string(json, key, text_string(value));
    text_truncate(value, 0);
}

void json_int(JsonWriter *json, const char *key, long long value)
{
    begin_member(json, key);
    text_add_int(json->out, value);
}

void json_bool(JsonWriter *json, const char *key, bool value)
{
    begin_member(json, key);
    text_add(json->out, value ? "true" : "false");
}

void json_number(JsonWriter *json, const char *key, double value)
{
    begin_member(json, key);
    /* Most are whole, and printf is slow enough to show on a large plan. */
    if (value == floor(value) && fabs(value) < 1e15)
        text_add_int(json->out, (long long)value);
    else
        text_addf(json->out, "%.10g", value);
}

void json_fixed(JsonWriter *json, const char *key, double value, int decimals)
{
    begin_member(json, key);
    text_addf(json->out, "%.*f", decimals, value);
}
