/* Where migplan keeps what it remembers between runs. */
#ifndef CORE_IO_DISK_STATE_PATH_H
#define CORE_IO_DISK_STATE_PATH_H

#include "core/base/error.h"

/* "$XDG_STATE_HOME/migplan/NAME", by default under ~/.local/state. With `create`, the directories
 * that lead to it are made, for the user alone. The caller frees it. NULL, with ERROR_SYSTEM, if
 * there is no home or a directory cannot be made. */
char *state_path(const char *name, bool create, Error *error);

#endif
