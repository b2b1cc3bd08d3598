/* The files of scenarios/, compiled in by build-aux/embed.sh. */
#ifndef TUI_START_EMBEDDED_H
#define TUI_START_EMBEDDED_H

#include <stddef.h>

typedef struct {
    const char *name; /* without its directory; NULL ends a list */
    const unsigned char *bytes;
    size_t length;
} Embedded;

extern const Embedded embedded_examples[];
extern const Embedded embedded_lessons[];

#endif
