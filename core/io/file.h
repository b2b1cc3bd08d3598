/* Whole files in and out. */
#ifndef CORE_IO_FILE_H
#define CORE_IO_FILE_H

#include "core/base/error.h"
#include "core/base/text.h"

/* Appends a file's bytes to `contents`; "-" is standard input. Fails with ERROR_INPUT if it cannot
 * be opened or is over the size limit. */
bool file_read(const char *path, Text *contents, Error *error);

/* Replaces or creates a file atomically, following a symbolic link and keeping the mode. On failure
 * (ERROR_SYSTEM) the old file is whole and nothing is left behind. A read-only file is refused. */
bool file_save(const char *path, const Text *contents, Error *error);

#endif
