#include "core/io/import/pasted.h"

#include <ctype.h>
#include <string.h>

enum { ESCAPE = 0x1B, BELL = 0x07 };

static Span after(Span text, size_t offset)
{
    offset = offset < text.length ? offset : text.length;
    return (Span){text.bytes + offset, text.length - offset};
}

static size_t count_leading(Span text, const char *characters)
{
    size_t count = 0;
    while (count < text.length && strchr(characters, text.bytes[count]))
        count++;
    return count;
}

/* Of the control sequence that begins the text: a colour, or a window's title. */
static size_t escape_length(Span text)
{
    const bool is_title = span_starts_with(text, "\x1B]");
    if (!is_title && !span_starts_with(text, "\x1B["))
        return 0;
    size_t length = 2;
    while (length < text.length &&
           (is_title ? text.bytes[length] != BELL : !isalpha((unsigned char)text.bytes[length])))
        length++;
    return length + (length < text.length);
}

static Span without_escapes(Span line, Text *plain)
{
    text_clear(plain);
    while (line.length) {
        const size_t escape = escape_length(line);
        if (!escape)
            text_add_char(plain, *line.bytes);
        line = after(line, escape ? escape : 1);
    }
    return (Span){text_string(plain), plain->length};
}

/* "E1224 10:22:40.118 4242 memcache.go:287] couldn't get resource list for ..." */
static bool is_log_line(Span line)
{
    return strchr("EWI", *line.bytes) && count_leading(after(line, 1), "0123456789") == 4 &&
           span_contains(line, ".go:");
}

/* "Error from server (Forbidden): jobs.batch is forbidden: User ..." */
static void add_forbidden(Span line, Text *forbidden)
{
    const Span rest = after(line, span_find(line, "(Forbidden): ") + strlen("(Forbidden): "));
    const size_t length = count_leading(rest, "abcdefghijklmnopqrstuvwxyz");
    if (forbidden && length)
        text_addf(forbidden, " %.*s ", (int)length, rest.bytes);
}

/* Programs begin their messages as YAML begins a member. */
static bool is_message(Span line)
{
    static const char *const openings[] = {
        "Warning: ", "WARNING: ", "error: ", "Error: ",  "bash: ",     "zsh: ",
        "sh: ",      "sudo: ",    "curl: ",  "squeue: ", "scontrol: ", "sinfo: "};
    for (int i = 0; i < COUNT_OF(openings); i++) {
        if (span_starts_with(line, openings[i]))
            return true;
    }
    return false;
}

/* For a prompt that begins as data does, such as "[ prod ] $ " or "prod: ~ % ". */
static bool has_command(Span line)
{
    static const char *const commands[] = {" kubectl get ", " k get ", " oc get "};
    const size_t quote = span_find(line, "\"");
    for (int i = 0; i < COUNT_OF(commands); i++) {
        if (span_find((Span){line.bytes, quote}, commands[i]) < quote)
            return !span_contains(line, " # ");
    }
    return false;
}

/* Whether a line at the margin can be YAML or JSON. Prompts are too many to tell by their look. */
static bool is_data(Span line)
{
    if (has_command(line))
        return false;
    const Span rest = after(line, 1);
    if (strchr("{}]\"',", *line.bytes) || span_starts_with(line, "---") ||
        span_equals(line, "...") || count_leading(line, "0123456789,.-") == line.length)
        return true;
    if (*line.bytes == '-' || *line.bytes == '[')
        return !rest.length || strchr(*line.bytes == '-' ? " \t" : " {[]\"", *rest.bytes);
    size_t key = 0;
    while (key < line.length &&
           (isalnum((unsigned char)line.bytes[key]) || strchr("_-./<", line.bytes[key])))
        key++;
    const Span value = span_trim(after(line, key));
    return key &&
           (span_equals(value, ":") || span_starts_with(value, ": ") ||
            span_starts_with(value, ":\t")) &&
           !is_message(line);
}

/* Output without a last line end has the next prompt on its own line: "}ops@admin:~$ ". */
static Span without_next_prompt(Span line)
{
    size_t end = line.length;
    while (end && line.bytes[end - 1] != '}' && line.bytes[end - 1] != '"')
        end--;
    const Span tail = after(line, end);
    const bool is_json = *line.bytes == '{' || *line.bytes == '}';
    return is_json && end && line.bytes[end - 1] == '}' && count_leading(tail, " ,]") < tail.length
               ? (Span){line.bytes, end}
               : line;
}

/* The length of what is left of the line. */
static size_t clean_line(Pasted *pasted, Span line)
{
    /* Nearly every line is indented. */
    if (pasted->is_structured && pasted->margin && pasted->margin <= line.length &&
        count_leading((Span){line.bytes, pasted->margin}, " \t") == pasted->margin)
        return line.length;
    const size_t indent = count_leading(line, " \t");
    const Span words = after(line, indent);
    if (!words.length)
        return line.length;
    pasted->margin = indent + 1;
    if (span_starts_with(words, "Error from server")) {
        add_forbidden(words, pasted->forbidden);
        return 0;
    }
    if (is_log_line(words) || (pasted->is_structured && !is_data(words)))
        return 0;
    return indent + (pasted->is_structured ? without_next_prompt(words) : words).length;
}

Span pasted_clean(Pasted *pasted, Span text)
{
    const bool has_escapes = memchr(text.bytes, ESCAPE, text.length);
    AUTO(text_free) Text plain = {0};
    Text *copy = text_clear(&pasted->copy);
    const char *kept = text.bytes;
    Span rest = text;
    for (Span line; span_next_line(&rest, &line);) {
        Span left = has_escapes ? without_escapes(line, &plain) : line;
        left.length = clean_line(pasted, left);
        if (left.length == line.length)
            continue;
        text_add_bytes(copy, kept, (size_t)(line.bytes - kept));
        text_add_bytes(copy, left.bytes, left.length);
        kept = line.bytes + line.length;
    }
    if (kept == text.bytes)
        return text;
    text_add_bytes(copy, kept, (size_t)(text.bytes + text.length - kept));
    return (Span){text_string(copy), copy->length};
}

void pasted_free(Pasted *pasted)
{
    text_free(&pasted->copy);
}
