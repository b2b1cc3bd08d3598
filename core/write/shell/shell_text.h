/* The shell code that the script and the runbook share, and users' text as shell words. */
#ifndef CORE_WRITE_SHELL_SHELL_TEXT_H
#define CORE_WRITE_SHELL_SHELL_TEXT_H

#include "core/base/text.h"

/* Adds the file NAME.sh of this folder, after an empty line. It must exist. */
void shell_add_file(Text *out, const char *name);

/* Adds a space and one word that stands for exactly this string, and shows no control characters.
 * For a line break it needs $newline. */
void shell_add_word(Text *out, const char *string);

/* The build makes this list. In each file the lines end with NULL, and so do the files. */
typedef struct {
    const char *name;
    const char *const *lines;
} ShellFile;

extern const ShellFile shell_files[];

#endif
