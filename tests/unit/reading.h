/* What the tests of the readers share: a cluster as text that can be compared, and test data. */
#ifndef TESTS_UNIT_READING_H
#define TESTS_UNIT_READING_H

#include "core/io/load.h"
#include "tests/unit/support.h"

/* Fails the test unless the cluster is this one: a line for each GPU, such as
 * "n/0 A30 cordoned chat=2g.12gb@2\n", and then "pending embed=1g.6gb\n" if any are. A '?' follows
 * a start that is assumed. */
void reading_expect(const Cluster *cluster, const char *expected);

/* The bytes of a file under tests/. The caller frees them. */
Text reading_file(const char *path);
/* Replaces the first `old`, which must be there. */
void reading_replace(Text *text, const char *old, const char *replacement);

typedef struct {
    int unit; /* bytes: 1 for Windows-1252, 2 for UTF-16, 4 for UTF-32 */
    bool big_endian;
    bool marked;
    const char *line_end;
} Encoding;

/* UTF-8 with no character past U+00FF, in another encoding. The caller frees it. */
Text reading_encode(const char *text, Encoding encoding);

/* load_bytes on a file named "n", which must succeed. `options` may be NULL. The caller frees it.
 */
Loaded reading_load(const char *text, const ImportOptions *options);
/* Fails the test unless it loads as that cluster, with notes that contain `note`. */
void reading_expect_import(const char *text, const ImportOptions *options, const char *cluster,
                           const char *note);
/* Fails the test unless it is refused as bad input, with a message that contains `message`. */
void reading_expect_refusal(const char *text, const ImportOptions *options, const char *message);

#endif
