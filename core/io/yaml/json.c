#include "core/io/yaml/json.h"

#include <ctype.h>
#include <string.h>

#include "core/base/unicode.h"

static const YamlEvent malformed = {.kind = EVENT_ERROR};

JsonReader json_open(Span text, MoreText more)
{
    return (JsonReader){.at = text.bytes, .end = text.bytes + text.length, .more = more, .line = 1};
}

void json_close(JsonReader *reader)
{
    text_free(&reader->unescaped);
}

static bool take_block(JsonReader *reader)
{
    if (!reader->more.next)
        return false;
    const Span block = reader->more.next(reader->more.context);
    reader->at = block.bytes;
    reader->end = block.bytes + block.length;
    return block.length;
}

/* The next byte that is not white space, or NUL at the end. */
static char peek(JsonReader *reader)
{
    do {
        const char *at = reader->at;
        for (; at < reader->end && (*at == ' ' || *at == '\n' || *at == '\t'); at++)
            reader->line += *at == '\n';
        reader->at = at;
        if (at < reader->end)
            return *at;
    } while (take_block(reader));
    return '\0';
}

static bool take(JsonReader *reader, char byte)
{
    const bool found = peek(reader) == byte;
    reader->at += found;
    return found;
}

/* Reads \uXXXX. */
static uint32_t read_code_unit(JsonReader *reader)
{
    if (reader->end - reader->at < 6 || memcmp(reader->at, "\\u", 2) != 0)
        return UNICODE_INVALID;
    uint32_t unit = 0;
    for (int i = 2; i < 6; i++) {
        const int digit = tolower((unsigned char)reader->at[i]);
        if (!isxdigit(digit))
            return UNICODE_INVALID;
        unit = unit << 4 | (uint32_t)(isdigit(digit) ? digit - '0' : digit - 'a' + 10);
    }
    reader->at += 6;
    return unit;
}

static uint32_t read_escape(JsonReader *reader)
{
    static const char letters[] = "\"\\/bfnrt";
    static const char meanings[] = "\"\\/\b\f\n\r\t";
    const char *letter =
        reader->end - reader->at < 2 ? NULL : memchr(letters, reader->at[1], sizeof letters - 1);
    if (letter) {
        reader->at += 2;
        return (uint32_t)meanings[letter - letters];
    }
    const uint32_t unit = read_code_unit(reader);
    if (unit < 0xD800 || unit > 0xDFFF)
        return unit;
    const uint32_t low = read_code_unit(reader);
    if (unit > 0xDBFF || low < 0xDC00 || low > 0xDFFF)
        return UNICODE_INVALID;
    return 0x10000 + ((unit - 0xD800) << 10) + (low - 0xDC00);
}

static Span read_unescaped_run(JsonReader *reader)
{
    const char *first = reader->at;
    const char *at = first;
    while (at < reader->end && *at != '"' && *at != '\\' && *at != '\n')
        at++;
    reader->at = at;
    return (Span){first, (size_t)(at - first)};
}

static YamlEvent read_string(JsonReader *reader)
{
    if (!take(reader, '"'))
        return malformed;
    Span text = read_unescaped_run(reader);
    if (reader->at == reader->end || *reader->at == '\\') {
        Text *out = &reader->unescaped;
        text_add_bytes(text_clear(out), text.bytes, text.length);
        /* A block may end within a string, but never within an escape. */
        while (reader->at < reader->end ? *reader->at == '\\'
                                        : out->length <= YAML_MAX_SCALAR && take_block(reader)) {
            if (*reader->at == '\\') {
                const uint32_t character = read_escape(reader);
                if (character == UNICODE_INVALID)
                    return malformed;
                unicode_add(out, character);
            }
            text = read_unescaped_run(reader);
            text_add_bytes(out, text.bytes, text.length);
        }
        text = (Span){text_string(out), out->length};
    }
    if (reader->at == reader->end || *reader->at++ != '"')
        return malformed;
    return (YamlEvent){.kind = EVENT_SCALAR, .line = reader->line, .text = text};
}

static YamlEvent read_literal(JsonReader *reader)
{
    Span text = {reader->at, 0};
    for (; reader->at < reader->end; reader->at++, text.length++) {
        const char byte = *reader->at;
        if (!isalnum((unsigned char)byte) && byte != '+' && byte != '-' && byte != '.')
            break;
    }
    const bool number = text.length && (isdigit((unsigned char)*text.bytes) || *text.bytes == '-');
    if (span_equals(text, "null"))
        text.length = 0;
    else if (!number && !span_equals(text, "true") && !span_equals(text, "false"))
        return malformed;
    return (YamlEvent){.kind = EVENT_SCALAR, .line = reader->line, .text = text, .plain = true};
}

static YamlEvent read_value(JsonReader *reader)
{
    const char first = peek(reader);
    if (first == '{' || first == '[') {
        if (reader->depth == YAML_MAX_DEPTH)
            return malformed;
        reader->at++;
        reader->in_object[++reader->depth] = first == '{';
        reader->state = JSON_FIRST;
        return (YamlEvent){.kind = first == '{' ? EVENT_MAP : EVENT_LIST, .line = reader->line};
    }
    if (!reader->depth)
        return first ? malformed : (YamlEvent){.kind = EVENT_END, .line = reader->line};
    reader->state = JSON_AFTER_VALUE;
    return first == '"' ? read_string(reader) : read_literal(reader);
}

/* JSON's null is an empty plain scalar, as a missing value is in YAML. */
YamlEvent json_next(JsonReader *reader)
{
    if (!reader->depth)
        return read_value(reader);
    if (reader->state == JSON_AFTER_KEY)
        return take(reader, ':') ? read_value(reader) : malformed;
    const bool in_object = reader->in_object[reader->depth];
    if (take(reader, in_object ? '}' : ']')) {
        reader->depth--;
        reader->state = JSON_AFTER_VALUE;
        return (YamlEvent){.kind = EVENT_CLOSE, .line = reader->line};
    }
    if (reader->state == JSON_AFTER_VALUE && !take(reader, ','))
        return malformed;
    if (!in_object)
        return read_value(reader);
    reader->state = JSON_AFTER_KEY;
    return read_string(reader);
}

bool json_is_valid(Span text, bool is_start)
{
    AUTO(json_close) JsonReader reader = json_open(text, (MoreText){0});
    YamlEventKind kind = json_next(&reader).kind;
    const bool empty = kind == EVENT_END;
    while (kind != EVENT_END && kind != EVENT_ERROR)
        kind = json_next(&reader).kind;
    return !empty && (kind == EVENT_END || (is_start && reader.at == reader.end));
}
