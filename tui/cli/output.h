/* Where results and messages go. */
#ifndef TUI_CLI_OUTPUT_H
#define TUI_CLI_OUTPUT_H

#include "tui/cli/args.h"

/* --output, --color and --ascii, which main() acts on. */
extern const OptionGroup output_options;

/* What the destination, the environment and output_options call for. */
TextStyle output_style(const Args *args);

/* Fails with ERROR_INPUT if --output would overwrite one of the operands. */
bool output_spares_input(const Args *args, Error *error);

/* Writes to --output or else to standard output, and leaves no partial file. Fails with
 * ERROR_SYSTEM; the message is empty if a pipe was closed, since its reader knows that. */
bool output_write(const Args *args, Result *result, Error *error);
/* Begins that early, for a command that can no longer fail. */
TextSink output_sink(const Args *args, Result *result);

/* Both write to standard error, made safe for a terminal. Each line begins with "migplan: ", except
 * a fault with a place: editors find "file:line: " only at the start of a line. */
void output_error(const Error *error);
void output_notes(const char *lines);

#endif
