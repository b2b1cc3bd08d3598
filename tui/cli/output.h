/* Where results and messages go. */
#ifndef TUI_CLI_OUTPUT_H
#define TUI_CLI_OUTPUT_H

#include "tui/cli/args.h"

/* What the destination, the environment and output_options call for. */
TextStyle output_style(const Args *args);

/* Fails with ERROR_INPUT if --output would overwrite one of the operands. */
bool output_spares_input(const Args *args, Error *error);

/* Writes to --output or else to standard output, and leaves no partial file. Fails with
 * ERROR_SYSTEM; the message is empty if a pipe was closed, which is no news to whoever closed it.
 */
bool output_write(const Args *args, const Text *text, Error *error);

/* Writes each line to standard error, made safe. Unless it begins with "file:line: ", it follows
 * "migplan: " and the label. */
void output_message(const char *label, const char *lines);

#endif
