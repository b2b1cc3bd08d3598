/* Paths as people type them. */
#ifndef TUI_INPUT_PATH_H
#define TUI_INPUT_PATH_H

#include "core/base/text.h"

/* What follows the last slash. */
const char *path_base(const char *path);
/* Adds the path with `ending` in place of its extension. */
void path_add_renamed(Text *out, const char *path, const char *ending);
/* Expands "~/" to the home directory, and "-" to "./-". The caller frees it. */
char *path_expand(const char *typed);
/* Adds the matching file names, sorted and separated by two spaces, to `names`. Adds the text that
 * they all continue with to `completion`. A directory ends with a slash. Returns their number. */
int path_complete(const char *typed, Text *names, Text *completion);

#endif
