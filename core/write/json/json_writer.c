#include "core/write/json/json_writer.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "core/base/unicode.h"

enum { REPLACEMENT_CHARACTER = 0xFFFD, SINK_BYTES = 64 * 1024 };

/* A comma, a new line with its indentation, the signs around a key and those around a string. */
enum { MOST_PUNCTUATION = 2 + 2 * JSON_MAX_DEPTH + 4 + 2 };

/* A large plan has millions of members, so each is written in place: see text_room. */

static char *new_line(const JsonWriter *json, char *at)
{
    static const char line[2 * JSON_MAX_DEPTH + 2] = "\n                ";
    memcpy(at, line, sizeof line);
    return at + 1 + 2 * (size_t)json->depth;
}

/* Returns where its value goes, with room for that many bytes. */
static char *begin_member(JsonWriter *json, const char *key, size_t room)
{
    const size_t key_length = key ? strlen(key) : 0;
    char *at = text_room(json->out, MOST_PUNCTUATION + key_length + room);
    if (!json->depth)
        return at;
    const bool filled = json->open[json->depth - 1].filled;
    json->open[json->depth - 1].filled = true;
    if (filled)
        *at++ = ',';
    if (json->open[json->depth - 1].layout == JSON_BLOCK)
        at = new_line(json, at);
    else if (filled)
        *at++ = ' ';
    if (!key)
        return at;
    *at++ = '"';
    memcpy(at, key, key_length + 1);
    memcpy(at + key_length, "\": ", sizeof "\": ");
    return at + key_length + strlen("\": ");
}

/* The same, for a value that is then added to the text that this returns. */
static Text *add_member(JsonWriter *json, const char *key)
{
    text_end_at(json->out, begin_member(json, key, 0));
    return json->out;
}

static void open_container(JsonWriter *json, const char *key, JsonLayout layout,
                           const char brackets[2])
{
    assert(json->depth < JSON_MAX_DEPTH);
    char *at = begin_member(json, key, 1);
    *at++ = brackets[0];
    text_end_at(json->out, at);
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
    char *at = text_room(json->out, MOST_PUNCTUATION);
    if (json->open[json->depth].layout == JSON_BLOCK && json->open[json->depth].filled)
        at = new_line(json, at);
    *at++ = json->open[json->depth].closer;
    if (!json->depth)
        *at++ = '\n';
    text_end_at(json->out, at);
    if (json->sink.take && json->out->length >= SINK_BYTES) {
        json->sink.take(json->sink.context, json->out);
        text_clear(json->out);
    }
}

static bool is_plain(char byte)
{
    return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\';
}

static void add_special(Text *out, uint32_t character)
{
    if (character == '"' || character == '\\')
        text_addf(out, "\\%c", (char)character);
    else if (character == '\n')
        text_add(out, "\\n");
    else if (unicode_is_unsafe(character))
        text_addf(out, "\\u%04x", character == UNICODE_INVALID ? REPLACEMENT_CHARACTER : character);
    else
        unicode_add(out, character);
}

void json_string(JsonWriter *json, const char *key, const char *value)
{
    const size_t length = strlen(value);
    char *at = begin_member(json, key, length);
    *at++ = '"';
    for (;;) {
        while (is_plain(*value))
            *at++ = *value++;
        if (!*value)
            break;
        text_end_at(json->out, at);
        add_special(json->out, unicode_next(&value));
        at = text_room(json->out, length);
    }
    *at++ = '"';
    text_end_at(json->out, at);
}

void json_flag(JsonWriter *json, const char *key, bool set)
{
    if (set)
        json_bool(json, key, true);
}

void json_numbered(JsonWriter *json, const char *key, const char *name, int number)
{
    json_string(json, key, name);
    json->out->bytes[json->out->length - 1] = '/';
    text_add_int(json->out, number);
    text_add_char(json->out, '"');
}

void json_text(JsonWriter *json, const char *key, Text *value)
{
    json_string(json, key, text_string(value));
    text_clear(value);
}

void json_int(JsonWriter *json, const char *key, long long value)
{
    text_add_int(add_member(json, key), value);
}

void json_bool(JsonWriter *json, const char *key, bool value)
{
    text_add(add_member(json, key), value ? "true" : "false");
}

void json_number(JsonWriter *json, const char *key, double value)
{
    /* Most are whole, and printf is slow enough to show on a large plan. */
    if (value == floor(value) && fabs(value) < 1e15)
        json_int(json, key, (long long)value);
    else
        text_addf(add_member(json, key), "%.10g", value);
}

void json_fixed(JsonWriter *json, const char *key, double value, int decimals)
{
    text_addf(add_member(json, key), "%.*f", decimals, value);
}
