#include "core/io/disk/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_LINKS = 40 };

const char *file_label(const char *path)
{
    return strcmp(path, "-") == 0 ? "<stdin>" : path;
}

bool file_is_same(const char *path, const char *other)
{
    struct stat a;
    struct stat b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

static bool refuse_reading(const FileReader *reader, int failure, Error *error)
{
    return error_set(error, ERROR_INPUT, "%s: cannot read it: %s", reader->label,
                     strerror(failure));
}

bool file_open(const char *path, FileReader *reader, Error *error)
{
    const int descriptor = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                                  : open(path, O_RDONLY | O_CLOEXEC);
    *reader = (FileReader){.label = file_label(path), .descriptor = descriptor};
    struct stat status;
    if (descriptor < 0 || fstat(descriptor, &status) != 0)
        return refuse_reading(reader, errno, error);
    reader->size = S_ISREG(status.st_mode) ? (uint64_t)status.st_size : 0;
    reader->identity = (FileIdentity){status.st_dev, status.st_ino};
    return true;
}

void file_close(FileReader *reader)
{
    if (reader->descriptor >= 0)
        close(reader->descriptor);
}

bool file_read_more(FileReader *reader, size_t wanted, uint64_t limit, Text *contents, Error *error)
{
    enum { MOST_AT_ONCE = 1 << 20 };
    while (!reader->has_ended && wanted && reader->size <= limit) {
        const size_t room = wanted < MOST_AT_ONCE ? wanted : MOST_AT_ONCE;
        char *end = text_room(contents, room);
        const ssize_t got = read(reader->descriptor, end, room);
        text_end_at(contents, got > 0 ? end + got : end);
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            return refuse_reading(reader, errno, error);
        reader->has_ended = !got;
        reader->taken += (uint64_t)got;
        reader->size = reader->size > reader->taken ? reader->size : reader->taken;
        wanted -= (size_t)got;
    }
    return reader->size <= limit ||
           error_set(error, ERROR_INPUT,
                     "%s: the file is over the limit of %d MB; split the cluster", reader->label,
                     (int)(limit / 1000000));
}

bool file_read(const char *path, Text *contents, Error *error)
{
    AUTO(file_close) FileReader reader = {.descriptor = -1};
    return file_open(path, &reader, error) &&
           file_read_more(&reader, SIZE_MAX, FILE_MAX_BYTES, contents, error);
}

/* The static functions below return 0, or the errno that stopped them. */
static int write_all(int descriptor, const Text *contents)
{
    for (size_t done = 0; done < contents->length;) {
        const ssize_t wrote = write(descriptor, contents->bytes + done, contents->length - done);
        if (wrote < 0 && errno != EINTR)
            return errno;
        done += wrote < 0 ? 0 : (size_t)wrote;
    }
    return 0;
}

static int write_in_place(const char *path, const Text *contents)
{
    const int descriptor = open(path, O_WRONLY | O_CLOEXEC);
    if (descriptor < 0)
        return errno;
    const int failure = write_all(descriptor, contents);
    return close(descriptor) != 0 && !failure ? errno : failure;
}

static size_t directory_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash - path) + 1 : 0;
}

/* Unlike realpath, this also follows a link to a file that does not exist yet. */
static int follow_links(Text *path)
{
    for (int links = 0; links < MAX_LINKS; links++) {
        char target[PATH_MAX];
        const ssize_t length = readlink(text_string(path), target, sizeof target);
        if (length <= 0)
            return 0;
        text_truncate(path, target[0] == '/' ? 0 : directory_length(text_string(path)));
        text_add_bytes(path, target, (size_t)length);
    }
    return ELOOP;
}

static int inherit_permissions(int descriptor, const struct stat *old)
{
    const mode_t mask = umask(0);
    umask(mask);
    /* Only root may change the owner, and some file systems have no modes: save all the same. */
    if (old && fchown(descriptor, old->st_uid, old->st_gid) != 0 && errno == EIO)
        return errno;
    if (fchmod(descriptor, old ? old->st_mode & 0777 : 0666 & ~mask) != 0 && errno == EIO)
        return errno;
    return 0;
}

static int write_and_rename(char *temporary, const char *path, const struct stat *old,
                            const Text *contents)
{
    const int descriptor = mkstemp(temporary);
    if (descriptor < 0)
        return errno;
    int failure = inherit_permissions(descriptor, old);
    if (!failure)
        failure = write_all(descriptor, contents);
    if (!failure && fsync(descriptor) != 0 && errno != EINVAL)
        failure = errno;
    if (close(descriptor) != 0 && !failure)
        failure = errno;
    if (!failure && rename(temporary, path) != 0)
        failure = errno;
    if (failure)
        unlink(temporary);
    return failure;
}

static int replace(const char *path, const struct stat *old, const Text *contents)
{
    AUTO(text_free) Text target = text_from(path);
    int failure = follow_links(&target);
    if (!failure) {
        AUTO(text_free) Text temporary = {0};
        text_add_bytes(&temporary, text_string(&target), directory_length(text_string(&target)));
        text_add(&temporary, ".migplan-XXXXXX");

        /* Block signals, so that none can leave the temporary file behind. */
        sigset_t all;
        sigset_t before;
        sigfillset(&all);
        sigprocmask(SIG_BLOCK, &all, &before);
        failure = write_and_rename(temporary.bytes, text_string(&target), old, contents);
        sigprocmask(SIG_SETMASK, &before, NULL);
    }
    return failure;
}

static bool report_save(const char *path, int failure, Error *error)
{
    return !failure ||
           error_set(error, ERROR_SYSTEM, "%s: cannot save: %s", path, strerror(failure));
}

bool file_save_like(const char *path, const Text *contents, const char *original, Error *error)
{
    struct stat status;
    const bool exists = stat(original, &status) == 0;
    return report_save(path, replace(path, exists ? &status : NULL, contents), error);
}

bool file_save(const char *path, const Text *contents, Error *error)
{
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    const bool regular = exists && S_ISREG(old.st_mode);
    /* Check the mode here: rename() ignores it, and so does root. */
    if (regular && (!(old.st_mode & 0222) || access(path, W_OK) != 0))
        return error_set(error, ERROR_SYSTEM,
                         "%s: cannot save: the file is read-only; choose another name", path);
    const int failure = exists && !regular ? write_in_place(path, contents)
                                           : replace(path, exists ? &old : NULL, contents);
    return report_save(path, failure, error);
}

/* The XDG specification says to ignore a relative path. */
static const char *absolute_variable(const char *name)
{
    const char *value = getenv(name);
    return value && value[0] == '/' ? value : NULL;
}

static bool make_parents(char *path, Error *error)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, S_IRWXU) != 0 && errno != EEXIST)
            return error_set(error, ERROR_SYSTEM, "cannot create %s: %s", path, strerror(errno));
        *slash = '/';
    }
    return true;
}

char *state_path(const char *name, bool create, Error *error)
{
    const char *state = absolute_variable("XDG_STATE_HOME");
    const char *home = absolute_variable("HOME");
    if (!state && !home) {
        error_set(error, ERROR_SYSTEM,
                  "there is nowhere to keep state; set HOME or XDG_STATE_HOME");
        return NULL;
    }
    AUTO(text_free) Text path = {0};
    text_addf(&path, "%s%s/migplan/%s", state ? state : home, state ? "" : "/.local/state", name);
    return !create || make_parents(path.bytes, error) ? text_take(&path) : NULL;
}
