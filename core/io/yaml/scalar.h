/* Users' text as a YAML scalar. */
#ifndef CORE_IO_YAML_SCALAR_H
#define CORE_IO_YAML_SCALAR_H

#include "core/base/text.h"

/* Adds one line that any YAML reader reads as this string, also between brackets: bare where that
 * is safe, and otherwise in double quotes. A malformed byte becomes U+FFFD. */
void scalar_add(Text *out, const char *string);
/* With no more digits than it takes to read back the same. */
void scalar_add_number(Text *out, double number);

#endif
