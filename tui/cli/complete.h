/* The program's half of shell completion. The other half is migplan.bash. */
#ifndef TUI_CLI_COMPLETE_H
#define TUI_CLI_COMPLETE_H

#include "core/base/text.h"

#define COMPLETE_COMMAND "__complete"

/* Takes the words after the program's name, up to the one being typed, which may be empty. Adds a
 * line, "files" if a path would do there and "words" if not, and then each word that would. */
void complete_words(int count, char *const *words, Text *out);

#endif
