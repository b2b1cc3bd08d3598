/* Writes a tree of values as YAML again. */
#include <ctype.h>
#include <string.h>

#include "core/io/plans/parts.h"
#include "core/io/yaml/scalar.h"

/* YAML allows 1024 characters in a key without '?', and an escape takes six. */
enum { LONGEST_SIMPLE_KEY = 128 };

/* Such as 4, true or 90m, which quotes would turn into text for other programs. */
static bool is_word(const Value *scalar)
{
    bool word = scalar->plain && isalnum((unsigned char)*scalar->text);
    for (const unsigned char *at = (const unsigned char *)scalar->text; word && *at; at++)
        word = *at < 0x80 && (isalnum(*at) || strchr(".+-", *at));
    return word;
}

void flow_add_key(const Value *member, Text *out)
{
    text_add(out, strlen(member->key) > LONGEST_SIMPLE_KEY ? "? " : "");
    scalar_add(out, member->key);
    text_add(out, ": ");
}

/* NOLINTNEXTLINE(misc-no-recursion): the reader limits the depth */
void flow_add(const Value *value, Text *out)
{
    if (value->kind == VALUE_SCALAR) {
        if (is_word(value))
            text_add(out, value->text);
        else if (value_is_null(value))
            text_add(out, "null");
        else
            scalar_add(out, value->text);
        return;
    }
    text_add_char(out, value->kind == VALUE_MAP ? '{' : '[');
    for (const Value *part = value->first; part; part = part->next) {
        text_add(out, part == value->first ? "" : ", ");
        if (value->kind == VALUE_MAP)
            flow_add_key(part, out);
        flow_add(part, out);
    }
    text_add_char(out, value->kind == VALUE_MAP ? '}' : ']');
}
