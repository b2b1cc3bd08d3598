/* A copy is a list of sections, each "KIND LENGTH\n", that many bytes, and a newline. The last
 * is "end", so that a truncated copy is detected. */
#include "tui/editor/recovery.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "core/edit/running.h"
#include "core/io/disk/file.h"
#include "core/io/load.h"
#include "tui/editor/plans.h"
#include "tui/input/path.h"
#include "tui/solver/child.h"

static const char PREFIX[] = "unsaved-";
static const char LOCK_SUFFIX[] = ".lock";
static const char DRAFT_SUFFIX[] = ".new";

static char *path_with(const char *path, const char *suffix)
{
    Text text = text_format("%s%s", path, suffix);
    return text_take(&text);
}

/* Takes `path` over. On a file system without locks, every copy counts as an orphan. */
static bool claim(RecoveryCopy *recovery, char *path)
{
    AUTO_FREE char *lock = path_with(path, LOCK_SUFFIX);
    const int descriptor = open(lock, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (descriptor >= 0 && (fcntl(descriptor, F_SETLK, &whole) == 0 || errno == ENOLCK)) {
        recovery->path = path;
        recovery->lock = descriptor;
        return true;
    }
    if (descriptor >= 0)
        close(descriptor);
    free(path);
    return false;
}

/* False if it had failed. */
static bool stop_writer(RecoveryCopy *recovery)
{
    int status = 0;
    if (recovery->writer && kill(recovery->writer, SIGKILL) == 0) {
        while (waitpid(recovery->writer, &status, 0) < 0 && errno == EINTR)
            continue;
    }
    recovery->writer = 0;
    return !WIFEXITED(status) || WEXITSTATUS(status) == EXIT_SUCCESS;
}

void recovery_abandon(RecoveryCopy *recovery)
{
    stop_writer(recovery);
    if (!recovery->path)
        return;
    close(recovery->lock);
    free(recovery->path);
    recovery->path = NULL;
}

void recovery_discard(RecoveryCopy *recovery)
{
    if (!recovery->path)
        return;
    stop_writer(recovery);
    const char *const suffixes[] = {"", DRAFT_SUFFIX, LOCK_SUFFIX};
    for (int i = 0; i < COUNT_OF(suffixes); i++) {
        AUTO_FREE char *path = path_with(recovery->path, suffixes[i]);
        unlink(path);
    }
    recovery_abandon(recovery);
}

static void add_section(Text *out, const char *kind, const char *bytes)
{
    text_addf(out, "%s %zu\n", kind, strlen(bytes));
    text_add(out, bytes);
    text_add_char(out, '\n');
}

/* Records the file's status, so that a later save can tell whether the file has changed. */
static void add_file(Text *out, const char *path, const struct stat *status)
{
    AUTO(text_free) Text numbers = {0};
    text_addf(&numbers, "%llu %lld %lld %ld", (unsigned long long)status->st_ino,
              (long long)status->st_size, (long long)status->st_mtim.tv_sec,
              status->st_mtim.tv_nsec);
    add_section(out, "path", path);
    add_section(out, "status", text_string(&numbers));
}

static void add_document(Text *out, const Document *document)
{
    add_section(out, "title", document->title);
    AUTO(text_free) Text yaml = {0};
    plans_write(document, false, &yaml);
    add_section(out, "opened", text_string(&yaml));
    add_section(out, "notes", text_string(&document->notes));
    AUTO_FREE char *absolute = document->path ? realpath(document->path, NULL) : NULL;
    if (absolute)
        add_file(out, absolute, &document->on_disk);
    add_section(out, "end", "");
}

static bool claim_new(RecoveryCopy *recovery, Error *error)
{
    char name[64];
    snprintf(name, sizeof name, "%s%012lld-%ld", PREFIX, (long long)time(NULL), (long)getpid());
    char *path = state_path(name, true, error);
    return path && (claim(recovery, path) ||
                    error_set(error, ERROR_SYSTEM, "cannot lock %s: %s", name, strerror(errno)));
}

/* Unlike file_save, this does not sync to disk. It runs after every change, and only has to survive
 * the end of the process. */
static bool write_copy(const char *path, const Text *contents, Error *error)
{
    AUTO_FREE char *draft = path_with(path, DRAFT_SUFFIX);
    FILE *file = fopen(draft, "w");
    const bool written = file && fwrite(contents->bytes, contents->length, 1, file) == 1;
    const bool kept = file && fclose(file) == 0 && written && rename(draft, path) == 0;
    if (!kept) {
        error_set(error, ERROR_SYSTEM, "cannot write %s: %s", path, strerror(errno));
        unlink(draft);
    }
    return kept;
}

static bool write_document(const RecoveryCopy *recovery, const Document *document, Error *error)
{
    AUTO(text_free) Text contents = {0};
    add_document(&contents, document);
    return write_copy(recovery->path, &contents, error);
}

/* After a child has failed, the copy is written here, which tells why. */
static bool keep(RecoveryCopy *recovery, const Document *document, bool in_child, Error *error)
{
    recovery->revision = document->revision;
    in_child &= stop_writer(recovery);
    if (!document->modified) {
        recovery_discard(recovery);
        return true;
    }
    if (!recovery->path && !claim_new(recovery, error))
        return false;
    const pid_t child = in_child ? child_fork() : -1;
    if (child == 0)
        _exit(write_document(recovery, document, error) ? EXIT_SUCCESS : EXIT_FAILURE);
    recovery->writer = child > 0 ? child : 0;
    return child > 0 || write_document(recovery, document, error);
}

bool recovery_keep(RecoveryCopy *recovery, const Document *document, Error *error)
{
    return keep(recovery, document, false, error);
}

bool recovery_keep_in_child(RecoveryCopy *recovery, const Document *document, Error *error)
{
    return keep(recovery, document, true, error);
}

static struct {
    void *reserve;
    RecoveryCopy *recovery;
    const Document *document;
    void (*leave)(void);
} emergency;

/* If the reserve is not enough, the last complete copy stays in place. */
static void keep_and_leave(void)
{
    Error ignored;
    alloc_on_exhaustion(emergency.leave);
    free(emergency.reserve);
    if (emergency.document->modified)
        recovery_keep(emergency.recovery, emergency.document, &ignored);
    emergency.leave();
}

/* The reserve is never written to, so it takes address space but no physical memory. */
void recovery_on_exhaustion(RecoveryCopy *recovery, const Document *document, void (*leave)(void))
{
    enum { RESERVE_BYTES = 32 << 20 }; /* the copy of 8,000 GPUs has about 3 MB */
    free(emergency.reserve);
    emergency.reserve = malloc(RESERVE_BYTES);
    emergency.recovery = recovery;
    emergency.document = document;
    emergency.leave = leave;
    alloc_on_exhaustion(keep_and_leave);
}

static int is_copy(const struct dirent *entry)
{
    return strncmp(entry->d_name, PREFIX, strlen(PREFIX)) == 0 && !strchr(entry->d_name, '.');
}

bool recovery_adopt(RecoveryCopy *recovery)
{
    Error ignored;
    AUTO_FREE char *directory = state_path(PREFIX, false, &ignored);
    if (!directory)
        return false;
    directory[path_base(directory) - directory] = '\0';
    AUTO_FREE struct dirent **entries = NULL;
    for (int i = scandir(directory, &entries, is_copy, alphasort) - 1; i >= 0; i--) {
        if (!recovery->path) {
            Text path = text_format("%s%s", directory, entries[i]->d_name);
            /* Its owner may have removed it since the directory was read. */
            if (claim(recovery, text_take(&path)) && access(recovery->path, F_OK) != 0)
                recovery_discard(recovery);
        }
        free(entries[i]);
    }
    return recovery->path;
}

void recovery_claim(RecoveryCopy *recovery, const char *path)
{
    if (!recovery->path)
        claim(recovery, alloc_string(path));
}

typedef struct {
    Document *document;
    const char *title;
    Error *error;
} Reader;

static void take_status(const char *numbers, struct stat *status)
{
    char *rest;
    status->st_ino = (ino_t)strtoull(numbers, &rest, 10);
    status->st_size = (off_t)strtoll(rest, &rest, 10);
    status->st_mtim.tv_sec = (time_t)strtoll(rest, &rest, 10);
    status->st_mtim.tv_nsec = strtol(rest, NULL, 10);
}

/* "opened" holds all the work. The other kinds are in copies that an older migplan left. */
static void take_cluster(Reader *reader, const char *kind, Loaded *loaded)
{
    Document *document = reader->document;
    Cluster *cluster = loaded->cluster;
    loaded->cluster = NULL;
    if (!document->count) {
        plans_open(document, cluster, &loaded->plans, reader->title);
    } else if (strcmp(kind, "running") == 0) {
        document_commit(document, cluster, cluster, "the recovered edits");
    } else if (strcmp(kind, "board") == 0) {
        Cluster *board = running_match(cluster, document->running);
        document_commit(document, board ? board : cluster, board ? document->running : cluster,
                        "the recovered moves");
        cluster_free(board ? cluster : NULL);
    } else if (strcmp(kind, "snapshot") == 0) {
        plans_add_saved(document, &(SavedPlan){alloc_string(reader->title), .board = cluster,
                                               .start = cluster_copy(document->running)});
    } else {
        cluster_free(cluster);
    }
}

static bool take_section(Reader *reader, const char *kind, char *bytes)
{
    Document *document = reader->document;
    if (strcmp(kind, "title") == 0) {
        reader->title = bytes;
        return true;
    }
    if (strcmp(kind, "notes") == 0) {
        text_add(&document->notes, bytes);
        return true;
    }
    if (strcmp(kind, "path") == 0) {
        document_mark_unsaved(document, bytes);
        return true;
    }
    if (strcmp(kind, "status") == 0) {
        take_status(bytes, &document->on_disk);
        return true;
    }
    Loaded loaded;
    const Text text = {bytes, strlen(bytes), 0};
    if (!load_work(&reader->title, 1, &text, NULL, &loaded, reader->error))
        return false;
    take_cluster(reader, kind, &loaded);
    load_free(&loaded);
    return true;
}

static bool take_sections(Reader *reader, Text *contents)
{
    for (size_t at = 0; at < contents->length;) {
        char *kind = contents->bytes + at;
        char *space = strchr(kind, ' ');
        if (!space)
            return false;
        char *newline;
        const size_t length = strtoul(space + 1, &newline, 10);
        at = (size_t)(newline + 1 - contents->bytes);
        if (*newline != '\n' || length >= contents->length - at)
            return false;
        *space = contents->bytes[at + length] = '\0';
        if (strcmp(kind, "end") == 0)
            return reader->document->count;
        if (!take_section(reader, kind, newline + 1))
            return false;
        at += length + 1;
    }
    return false;
}

bool recovery_read(const RecoveryCopy *recovery, Document *document, Error *error)
{
    AUTO(text_free) Text contents = {0};
    Reader reader = {document, "", error};
    const bool whole =
        file_read(recovery->path, &contents, error) && take_sections(&reader, &contents);
    if (!whole) {
        document_close(document);
        return error_set(error, ERROR_INPUT, "the unsaved work in %s cannot be read",
                         recovery->path);
    }
    document_mark_unsaved(document, document->path);
    return true;
}
