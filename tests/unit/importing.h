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

/* Fails the test unless the description has each line of `lines` as a whole line, and the notes
 * have `note`. The description has a line for each node, GPU, service and workload:
 *
 *     a gpu-operator zone=z1 assumed=starts
 *     a/0 A30 cordoned idle=2g.12gb@0
 *     ml/web max_surge=2
 *     ml/web-1 1g.6gb a/0@2 service=ml/web pinned
 *
 * and ends with one such as "3 GPUs, 1 running, 2 idle, 0 pending". */
void importing_expect(Dump dump, const char *lines, const char *note);
void importing_expect_refusal(Dump dump, const char *message);

#endif
