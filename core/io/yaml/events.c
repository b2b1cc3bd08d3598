#include "core/io/yaml/events.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/yaml/json.h"
#include "core/io/yaml/parser.h"

enum {
    MAX_TAG_DIRECTIVES = 100, /* libyaml takes quadratic time over them */
    MAX_CLASSIFIED_EVENTS = 100000,
};

struct Events {
    Span text;
    Faults *faults;
    bool is_json;
    JsonReader json;
    Parser parser;
    int excess_directive; /* its line, or 0 */
};

/* What libyaml's complaints mean. `from_opening` puts the fault where the construct began. */
static const struct {
    const char *problem;
    bool from_opening;
    const char *advice;
} explanations[] = {
    {"expected ',' or '}'", true, "a '{' on this line is not closed; add the missing '}' or comma"},
    {"expected ',' or ']'", true, "a '[' on this line is not closed; add the missing ']' or comma"},
    {"unexpected end of stream", true, "a quote on this line is not closed; add the closing quote"},
    {"unexpected document indicator", true,
     "a quote on this line is not closed; add the closing quote"},
    {"could not find expected ':'", true,
     "this line is neither 'key: value' nor '- item'; put a colon and a space after the key"},
    {"mapping values are not allowed", false,
     "a colon is out of place; line the key up with its neighbours, put a space after each key's "
     "colon, and quote a value that holds ': '"},
    {"sequence entries are not allowed", false,
     "a list cannot begin on its key's line; move the '-' to the next line"},
    {"expected key", false, "the indentation is uneven; line this up with the keys above it"},
    {"expected '-' indicator", false,
     "the indentation is uneven; line this up with the items above it, and check its commas"},
    {"expected node content", false,
     "a value is missing; look for a stray comma, an open bracket or a file that is cut short"},
    {"cannot start any token", false, "a value begins with a reserved character; put it in quotes"},
    {"unknown escape", false, "a backslash begins an unknown escape; double it"},
    {"expected <document start>", false,
     "text follows the end of the document; check the indentation of the first line"},
};

static int find_excess_directive(Span text)
{
    Span rest = text;
    for (int count = 0; count <= MAX_TAG_DIRECTIVES; count++) {
        const size_t at = span_find(rest, "%TAG");
        if (at == rest.length)
            return 0;
        rest = (Span){rest.bytes + at + 1, rest.length - at - 1};
    }
    return span_line_at(text, text.length - rest.length);
}

Events *events_open(Span text, Faults *faults)
{
    Events *events = alloc_array(1, sizeof *events);
    events->text = text;
    events->faults = faults;
    events->is_json = json_is_valid(text);
    events->json = json_open(text);
    events->excess_directive = find_excess_directive(text);
    parser_open(&events->parser, text);
    return events;
}

void events_close(Events *events)
{
    json_close(&events->json);
    parser_close(&events->parser);
    free(events);
}

static Span find_line(Span text, int number)
{
    Span line = {"", 0};
    while (number-- > 0) {
        if (!span_next_line(&text, &line))
            return (Span){"", 0};
    }
    return line;
}

static bool is_tab_indented(Span line)
{
    size_t at = 0;
    while (at < line.length && (line.bytes[at] == ' ' || line.bytes[at] == '-'))
        at++;
    return at < line.length && line.bytes[at] == '\t';
}

/* The number of the first line that begins with `mark`, indentation aside, or 0. */
static int find_line_starting(Span text, const char *mark)
{
    Span line;
    for (int number = 1; span_next_line(&text, &line); number++) {
        if (span_starts_with(span_trim(line), mark))
            return number;
    }
    return 0;
}

static bool explain_error(const Events *events, const Event *event)
{
    const yaml_parser_t *parser = &events->parser.yaml;
    Faults *faults = events->faults;
    if (events->parser.depth > YAML_MAX_DEPTH)
        return faults_add(
            faults, event->line,
            "lists and mappings nest deeper than the limit of %d; look for brackets that "
            "are not closed",
            YAML_MAX_DEPTH);
    if (parser->error == YAML_MEMORY_ERROR || !parser->problem)
        alloc_exhausted();
    if (parser->error == YAML_READER_ERROR)
        return faults_add(faults, span_line_at(events->text, parser->problem_offset),
                          "this line holds the control character U+%04X; remove it",
                          (unsigned)parser->problem_value);
    const int conflict = find_line_starting(events->text, "<<<<<<< ");
    if (conflict)
        return faults_add(faults, conflict, "a merge conflict is unresolved; keep one side of it");
    const int comment = find_line_starting(events->text, "//");
    if (comment)
        return faults_add(faults, comment,
                          "'//' does not begin a comment in YAML; remove it, or use '#'");
    const int line = (int)parser->problem_mark.line + 1;
    if (parser->error == YAML_SCANNER_ERROR && is_tab_indented(find_line(events->text, line)))
        return faults_add(faults, line,
                          "this line is indented with a tab, which YAML forbids; use spaces");
    for (int i = 0; i < COUNT_OF(explanations); i++) {
        if (strstr(parser->problem, explanations[i].problem))
            return faults_add(
                faults, explanations[i].from_opening ? (int)parser->context_mark.line + 1 : line,
                "%s", explanations[i].advice);
    }
    return faults_add(faults, line, "this is not valid YAML (%s); put unusual text in quotes",
                      parser->problem);
}

static void parse_next(Events *events, Event *event)
{
    if (events->excess_directive) {
        faults_add(events->faults, events->excess_directive,
                   "the file is over the limit of %d %%TAG directives; remove them",
                   MAX_TAG_DIRECTIVES);
        *event = (Event){.kind = EVENT_ERROR};
        return;
    }
    parser_next(&events->parser, event);
    if (event->kind == EVENT_ERROR)
        explain_error(events, event);
}

void events_next(Events *events, Event *event)
{
    if (events->is_json)
        *event = json_next(&events->json);
    else
        parse_next(events, event);
}

static size_t count_hashes(Span text)
{
    size_t count = 0;
    for (size_t i = 0; i < text.length; i++)
        count += text.bytes[i] == '#';
    return count;
}

bool events_has_comments(Span text)
{
    const size_t in_text = count_hashes(text);
    if (!in_text)
        return false;
    size_t in_scalars = 0;
    Faults ignored = {0};
    Events *events = events_open(text, &ignored);
    Event event;
    for (events_next(events, &event); event.kind != EVENT_END && event.kind != EVENT_ERROR;
         events_next(events, &event))
        in_scalars += count_hashes(event.text);
    events_close(events);
    faults_clear(&ignored);
    return in_scalars != in_text;
}

int events_classify(Span text, int (*classify)(const char *key))
{
    Faults ignored = {0};
    Events *events = events_open(text, &ignored);
    Text key = {0};
    int found = 0;
    Event event;
    events_next(events, &event);
    if (event.kind == EVENT_LIST)
        events_next(events, &event);
    int depth = event.kind == EVENT_MAP;
    bool at_key = true;
    for (int seen = 0; depth && !found && seen < MAX_CLASSIFIED_EVENTS; seen++) {
        events_next(events, &event);
        if (event.kind == EVENT_ERROR)
            break;
        if (depth == 1 && at_key && event.kind == EVENT_SCALAR) {
            const Span trimmed = span_trim(event.text);
            text_truncate(&key, 0);
            text_add_bytes(&key, trimmed.bytes, trimmed.length);
            found = classify(text_string(&key));
        }
        depth +=
            (event.kind == EVENT_LIST || event.kind == EVENT_MAP) - (event.kind == EVENT_CLOSE);
        at_key ^= depth == 1;
    }
    text_free(&key);
    events_close(events);
    faults_clear(&ignored);
    return found;
}
