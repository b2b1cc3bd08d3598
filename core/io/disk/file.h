/* Files in and out, and where migplan keeps what it remembers between runs. */
#ifndef CORE_IO_DISK_FILE_H
#define CORE_IO_DISK_FILE_H

#include <stdint.h>

#include "core/base/error.h"

enum { FILE_MAX_BYTES = 200 * 1000 * 1000 };

/* What messages call the file: its path, or "<stdin>" for "-". */
const char *file_label(const char *path);

/* Whether both paths lead to one existing file. */
bool file_is_same(const char *path, const char *other);

/* Appends a file's bytes to `contents`; "-" is standard input. Fails with ERROR_INPUT if it cannot
 * be opened or is over the size limit. */
bool file_read(const char *path, Text *contents, Error *error);

/* Equal for all the paths that lead to one file. */
typedef struct {
    uint64_t device;
    uint64_t inode;
} FileIdentity;

/* A file that is read a part at a time. */
typedef struct {
    const char *label;
    int descriptor;
    FileIdentity identity;
    uint64_t size; /* as far as it is known */
    uint64_t taken;
    bool has_ended;
} FileReader;

/* Fails as file_read does. It borrows the path until file_close, which is due either way. */
bool file_open(const char *path, FileReader *reader, Error *error);
/* Appends `wanted` bytes, or fewer at the end. Fails as soon as the whole file is known to be
 * larger than `limit`. */
bool file_read_more(FileReader *reader, size_t wanted, uint64_t limit, Text *contents,
                    Error *error);
void file_close(FileReader *reader);

/* Replaces or creates a file atomically, following a symbolic link and keeping the mode. On failure
 * (ERROR_SYSTEM) the old file is whole and nothing is left behind. A read-only file is refused.
 * A device or a pipe is simply written to. */
bool file_save(const char *path, const Text *contents, Error *error);
/* Creates a file likewise, with the mode of `original`, so that a copy is no less private. */
bool file_save_like(const char *path, const Text *contents, const char *original, Error *error);

/* "$XDG_STATE_HOME/migplan/NAME", by default under ~/.local/state. With `create`, the directories
 * that lead to it are made, for the user alone. The caller frees it. NULL, with ERROR_SYSTEM, if
 * there is no home or a directory cannot be made. */
char *state_path(const char *name, bool create, Error *error);

#endif
