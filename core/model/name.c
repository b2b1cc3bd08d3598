#include "core/model/name.h"

#include <string.h>

#include "core/base/unicode.h"
#include "core/model/cluster.h"

enum { KUBERNETES_MAX_NAME = 253 };

bool name_check(const char *name, Error *error)
{
    if (!*name)
        return error_set(error, ERROR_INPUT, "the name is empty; give one");
    if (strlen(name) > CLUSTER_MAX_NAME)
        return error_set(error, ERROR_INPUT,
                         "the name '%s' is longer than the limit of %d bytes; shorten it",
                         excerpt(name).text, CLUSTER_MAX_NAME);
    return true;
}

bool name_check_new_node(const char *name, Error *error)
{
    if (strchr(name, '/'))
        return error_set(error, ERROR_INPUT, "a node's name cannot have '/', which marks a GPU");
    return name_check(name, error);
}

void name_from_text(const char *text, Text *name)
{
    unicode_add_safe(name, strlen(text) > KUBERNETES_MAX_NAME ? excerpt(text).text : text);
    const Span trimmed = span_trim((Span){text_string(name), name->length});
    if (trimmed.length)
        memmove(name->bytes, trimmed.bytes, trimmed.length);
    text_truncate(name, trimmed.length);
}

void name_node_from_text(const char *text, Text *name)
{
    name_from_text(text, name);
    for (size_t i = 0; i < name->length; i++) {
        if (name->bytes[i] == '/')
            name->bytes[i] = '-';
    }
    if (!name->length)
        text_add(name, "node");
}
