#include "core/io/yaml/parser.h"

#include <stdlib.h>
#include <string.h>

/* libyaml decodes all that it is given at once, and a reader may want only the first lines. */
static int give_bytes(void *context, unsigned char *buffer, size_t room, size_t *given)
{
    enum { MOST_BYTES = 2048 };
    Span *rest = context;
    *given = room < MOST_BYTES ? room : MOST_BYTES;
    *given = rest->length < *given ? rest->length : *given;
    memcpy(buffer, rest->bytes, *given);
    *rest = (Span){rest->bytes + *given, rest->length - *given};
    return true;
}

void parser_open(Parser *parser, Span text)
{
    *parser = (Parser){.rest = text};
    if (!yaml_parser_initialize(&parser->yaml))
        alloc_exhausted();
    yaml_parser_set_input(&parser->yaml, give_bytes, &parser->rest);
}

void parser_close(Parser *parser)
{
    yaml_event_delete(&parser->current);
    yaml_parser_delete(&parser->yaml);
}

/* False for the events that only frame documents. */
static bool translate(const yaml_event_t *from, Event *event)
{
    *event = (Event){.line = (int)from->start_mark.line + 1};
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

void parser_next(Parser *parser, Event *event)
{
    do {
        release(&parser->current);
        if (!yaml_parser_parse(&parser->yaml, &parser->current)) {
            *event = (Event){.kind = EVENT_ERROR};
            return;
        }
    } while (!translate(&parser->current, event));
    parser->depth += event->kind == EVENT_LIST || event->kind == EVENT_MAP;
    parser->depth -= event->kind == EVENT_CLOSE;
    if (parser->depth > YAML_MAX_DEPTH)
        event->kind = EVENT_ERROR;
}
