/* Writes a tree of values as YAML again. */
#ifndef CORE_IO_PLANS_FLOW_H
#define CORE_IO_PLANS_FLOW_H

#include "core/io/yaml/value.h"

/* On one line, in brackets and braces. */
void flow_add(const Value *value, Text *out);
/* Adds its key, and ": ". */
void flow_add_key(const Value *member, Text *out);

#endif
