/* The full-screen interface, as the command line starts it. */
#ifndef TUI_APP_INTERFACE_H
#define TUI_APP_INTERFACE_H

#include "core/io/load.h"

typedef struct {
    const char *const *paths; /* none for the start screen */
    int path_count;
    ImportOptions import;
    bool ascii;
    bool no_mouse;
    bool learn; /* open the course; `paths` may then name lesson files */
} InterfaceOptions;

/* Runs until the user quits, and returns with the terminal restored. Fails with ERROR_INPUT for a
 * bad file, or if there is no terminal. */
bool interface_run(const InterfaceOptions *options, Error *error);

#endif
