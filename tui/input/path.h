/* Paths as people type them. */
#ifndef TUI_INPUT_PATH_H
#define TUI_INPUT_PATH_H

#include "core/base/text.h"

/* What follows the last slash. */
const char *path_base(const char *path);
/* Adds the path with `ending` in place of its extension. */
void path_add_renamed(Text *out, const char *path, const char *ending);
/* With "~/" for the home directory, and "-" for a file of that name. The caller frees it. */
char *path_expand(const char *typed);
/* Adds the names that could end the path, in order and apart by two spaces, to `names`, and what
 * all of them go on with to `completion`. A directory's name ends with a slash. Returns how many
 * there are. */
int path_complete(const char *typed, Text *names, Text *completion);

#endif
