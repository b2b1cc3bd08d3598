#include "core/io/yaml/events.h"

#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#include "core/io/yaml/json.h"

enum {
    MAX_TAG_DIRECTIVES = 100, /* libyaml takes quadratic time over them */
    MAX_CLASSIFIED_EVENTS = 100000,
};

struct Events {
    Span text; /* empty if it comes in blocks */
    MoreText more;
    Faults *faults;
    bool is_json;
    JsonReader json;
    int excess_directive; /* its line, or 0 */

    yaml_parser_t parser;
    yaml_event_t current; /* the last event, as libyaml gave it */
    int depth;            /* after that event */
    Span rest;            /* that libyaml has yet to get */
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

/* libyaml decodes all that it is given at once, and a reader may want only the first lines. */
static int give_bytes(void *context, unsigned char *buffer, size_t room, size_t *given)
{
    enum { MOST_BYTES = 2048 };
    Events *events = context;
    Span *rest = &events->rest;
    if (!rest->length && events->more.next) {
        *rest = events->more.next(events->more.context);
        if (find_excess_directive(*rest))
            events->excess_directive = (int)events->parser.mark.line + 1;
    }
    *given = room < MOST_BYTES ? room : MOST_BYTES;
    *given = rest->length < *given ? rest->length : *given;
    memcpy(buffer, rest->bytes, *given);
    *rest = (Span){rest->bytes + *given, rest->length - *given};
    return true;
}

/* False for the events that only frame documents. */
static bool translate(const yaml_event_t *from, YamlEvent *event)
{
    *event = (YamlEvent){.line = (int)from->start_mark.line + 1};
    switch (from->type) {
    case YAML_SCALAR_EVENT:
        event->kind = EVENT_SCALAR;
        event->text = (Span){(const char *)from->data.scalar.value, from->data.scalar.length};
        event->plain = from->data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
        event->block = from->data.scalar.style == YAML_LITERAL_SCALAR_STYLE;
        event->anchor = (const char *)from->data.scalar.anchor;
        return true;
    case YAML_ALIAS_EVENT:
        event->kind = EVENT_ALIAS;
        event->anchor = (const char *)from->data.alias.anchor;
        return true;
    case YAML_SEQUENCE_START_EVENT:
        event->kind = EVENT_LIST;
        event->anchor = (const char *)from->data.sequence_start.anchor;
        return true;
    case YAML_MAPPING_START_EVENT:
        event->kind = EVENT_MAP;
        event->anchor = (const char *)from->data.mapping_start.anchor;
        return true;
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT:
        event->kind = EVENT_CLOSE;
        return true;
    case YAML_NO_EVENT:
    case YAML_STREAM_END_EVENT:
        event->kind = EVENT_END;
        return true;
    default:
        return false;
    }
}

/* yaml_event_delete also clears the event, which takes a tenth of the parser's time. Most events
 * own only a scalar's text. */
static void release(yaml_event_t *event)
{
    if (event->type == YAML_SCALAR_EVENT && !event->data.scalar.anchor && !event->data.scalar.tag)
        free(event->data.scalar.value);
    else
        yaml_event_delete(event);
}

Events *events_open(Span text, MoreText more, Faults *faults)
{
    Events *events = alloc_array(1, sizeof *events);
    events->text = more.next ? (Span){"", 0} : text;
    events->more = more;
    events->faults = faults;
    events->is_json = json_is_valid(text, more.next);
    events->json = json_open(text, more);
    events->excess_directive = find_excess_directive(text);
    events->rest = text;
    if (!yaml_parser_initialize(&events->parser))
        alloc_exhausted();
    yaml_parser_set_input(&events->parser, give_bytes, events);
    return events;
}

void events_close(Events *events)
{
    json_close(&events->json);
    yaml_event_delete(&events->current);
    yaml_parser_delete(&events->parser);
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

static bool explain_error(const Events *events)
{
    const yaml_parser_t *parser = &events->parser;
    Faults *faults = events->faults;
    if (parser->error == YAML_MEMORY_ERROR || !parser->problem)
        alloc_exhausted();
    if (parser->error == YAML_READER_ERROR)
        return faults_add(
            faults, events->more.next ? 0 : span_line_at(events->text, parser->problem_offset),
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

/* False after a fault, which it adds. */
static bool parse_next(Events *events, YamlEvent *event)
{
    if (events->excess_directive)
        return faults_add(events->faults, events->excess_directive,
                          "the file is over the limit of %d %%TAG directives; remove them",
                          MAX_TAG_DIRECTIVES);
    do {
        release(&events->current);
        if (!yaml_parser_parse(&events->parser, &events->current))
            return explain_error(events);
    } while (!translate(&events->current, event));
    events->depth += event->kind == EVENT_LIST || event->kind == EVENT_MAP;
    events->depth -= event->kind == EVENT_CLOSE;
    if (events->depth > YAML_MAX_DEPTH)
        return faults_add(events->faults, event->line,
                          "lists and mappings nest deeper than the limit of %d; look for brackets "
                          "that are not closed",
                          YAML_MAX_DEPTH);
    return true;
}

void events_next(Events *events, YamlEvent *event)
{
    if (!events->is_json) {
        if (!parse_next(events, event))
            *event = (YamlEvent){.kind = EVENT_ERROR};
        return;
    }
    *event = json_next(&events->json);
    if (event->kind == EVENT_ERROR && !events->faults->count)
        faults_add(events->faults, events->json.line,
                   "the JSON is cut short or damaged here; dump it again");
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
    Events *events = events_open(text, (MoreText){0}, &ignored);
    YamlEvent event = {0};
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
    Events *events = events_open(text, (MoreText){0}, &ignored);
    AUTO(text_free) Text key = {0};
    int found = 0;
    YamlEvent event = {0};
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
            text_add_bytes(text_clear(&key), trimmed.bytes, trimmed.length);
            found = classify(text_string(&key));
        }
        depth +=
            (event.kind == EVENT_LIST || event.kind == EVENT_MAP) - (event.kind == EVENT_CLOSE);
        at_key ^= depth == 1;
    }
    events_close(events);
    faults_clear(&ignored);
    return found;
}
