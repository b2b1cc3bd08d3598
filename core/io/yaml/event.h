/* One step through a YAML or JSON text. */
#ifndef CORE_IO_YAML_EVENT_H
#define CORE_IO_YAML_EVENT_H

#include "core/base/span.h"

/* Lists and mappings inside each other. libyaml takes quadratic time over deep ones. */
enum { YAML_MAX_DEPTH = 64 };
enum { YAML_MAX_SCALAR = 4000000 }; /* bytes */

typedef enum {
    EVENT_SCALAR,
    EVENT_ALIAS,
    EVENT_LIST,
    EVENT_MAP,
    EVENT_CLOSE, /* of a list or a mapping */
    EVENT_END,
    EVENT_ERROR,
} YamlEventKind;

/* Its strings last until the next event. Each document is simply one more value at depth 0. */
typedef struct {
    YamlEventKind kind;
    int line;
    Span text;          /* of a scalar, in which an escape may have put a NUL */
    bool plain;         /* the scalar has no quotes */
    bool block;         /* the scalar follows a `|` */
    const char *anchor; /* that the value defines or the alias names, or NULL */
} YamlEvent;

#endif
