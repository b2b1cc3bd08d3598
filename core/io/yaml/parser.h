/* libyaml, giving our events. */
#ifndef CORE_IO_YAML_PARSER_H
#define CORE_IO_YAML_PARSER_H

#include <yaml.h>

#include "core/io/yaml/event.h"

typedef struct {
    yaml_parser_t yaml;   /* says what is wrong after an EVENT_ERROR, unless that is the depth */
    yaml_event_t current; /* the last event, as libyaml gave it */
    int depth;            /* after that event */
    Span rest;            /* that libyaml has yet to get */
} Parser;

/* Borrows the text until parser_close. The parser must stay where it is. */
void parser_open(Parser *parser, Span text);
/* EVENT_ERROR also past YAML_MAX_DEPTH. Ask for nothing after it. */
void parser_next(Parser *parser, Event *event);
void parser_close(Parser *parser);

#endif
