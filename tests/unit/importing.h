/* What the tests of the importers share: all that an import says, as text that can be compared. */
#ifndef TESTS_UNIT_IMPORTING_H
#define TESTS_UNIT_IMPORTING_H

#include "tests/unit/reading.h"

/* A file under tests/data/import, with the first `old` replaced and `more` added at the end. Any of
 * the three may be NULL. */
typedef struct {
    const char *path;
    const char *old;
    const char *replacement;
    const char *more;
} Dump;

#define AS_IS(path)            \
    (Dump)                     \
    {                          \
        path, NULL, NULL, NULL \
    }
#define CHANGED(path, old, replacement) \
    (Dump)                              \
    {                                   \
        path, old, replacement, NULL    \
    }
#define TEXT(text)             \
    (Dump)                     \
    {                          \
        NULL, NULL, NULL, text \
    }

/* Fails the test unless the description has each line of `lines` as a whole line, and the notes
 * have `note`. The description has a line for each node, GPU, service and workload:
 *
 *     a gpu-operator zone=z1 assumed=starts
 *     a/0 A30 cordoned idle=2g.12gb@0
 *     ml/web max_surge=2
 *     ml/web-1 1g.6gb a/0@2 service=ml/web pinned
 *
 * a line for each of their other keys that is set, and for each quota:
 *
 *     a resources cpu=4 pods=9
 *     ml/web requests cpu=500m pods=1
 *     ml/web quota ml/team
 *     ml/team limits 1g.6gb=3
 *
 * and ends with one such as "3 GPUs, 1 running, 2 idle, 0 pending". */
void importing_expect(Dump dump, const char *lines, const char *note);
/* Fails the test if the description or the notes have this text. */
void importing_expect_none(Dump dump, const char *text);
void importing_expect_refusal(Dump dump, const char *message);

#endif
