/* A copy is a list of sections, each "KIND LENGTH\n", that many bytes, and a newline. The last
 * is "end", so that a truncated copy is detected. */
#include "tui/editor/recovery.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "core/edit/running.h"
#include "core/io/disk/file.h"
#include "core/io/disk/state_path.h"
#include "core/io/scenario/read.h"
#include "core/io/scenario/write.h"
#include "tui/input/path.h"

static const char PREFIX[] = "unsaved-";
static const char LOCK_SUFFIX[] = ".lock";
static const char DRAFT_SUFFIX[] = ".new";

static char *path_with(const char *path, const char *suffix)
{
    Text text = {0};
    text_addf(&text, "%s%s", path, suffix);
    return text_take(&text);
}

/* Takes `path` over. On a file system without locks, every copy counts as an orphan. */
static bool claim(RecoveryCopy *recovery, char *path)
{
    char *lock = path_with(path, LOCK_SUFFIX);
    const int descriptor = open(lock, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    free(lock);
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

void recovery_abandon(RecoveryCopy *recovery)
{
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
    const char *const suffixes[] = {"", DRAFT_SUFFIX, LOCK_SUFFIX};
    for (int i = 0; i < COUNT_OF(suffixes); i++) {
        char *path = path_with(recovery->path, suffixes[i]);
        unlink(path);
        free(path);
    }
    recovery_abandon(recovery);
}

static void add_section(Text *out, const char *kind, const char *bytes)
{
    text_addf(out, "%s %zu\n", kind, strlen(bytes));
    text_add(out, bytes);
    text_add_char(out, '\n');
}

static void add_cluster(Text *out, const char *kind, const Cluster *cluster)
{
    Text yaml = {0};
    scenario_write(cluster, &yaml);
    add_section(out, kind, text_string(&yaml));
    text_free(&yaml);
}

/* Records the file's status, so that a later save can tell whether the file has changed. */
static void add_file(Text *out, const char *path, const struct stat *status)
{
    Text numbers = {0};
    text_addf(&numbers, "%llu %lld %lld %ld", (unsigned long long)status->st_ino,
              (long long)status->st_size, (long long)status->st_mtim.tv_sec,
              status->st_mtim.tv_nsec);
    add_section(out, "path", path);
    add_section(out, "status", text_string(&numbers));
    text_free(&numbers);
}

static void add_document(Text *out, const Document *document)
{
    add_section(out, "title", document->title);
    add_cluster(out, "opened", document_opened(document));
    if (document_rearranged(document) &&
        !cluster_equal(document->running, document_opened(document)))
        add_cluster(out, "running", document->running);
    add_cluster(out, document_rearranged(document) ? "board" : "running",
                document_cluster(document));
    add_section(out, "notes", text_string(&document->notes));
    char *absolute = document->path ? realpath(document->path, NULL) : NULL;
    if (absolute)
        add_file(out, absolute, &document->on_disk);
    free(absolute);
    for (int s = 0; s < document->snapshot_count; s++) {
        add_section(out, "title", document->snapshots[s].name);
        add_cluster(out, "snapshot", document->snapshots[s].cluster);
        if (!cluster_equal(document->snapshots[s].running, document->snapshots[s].cluster))
            add_cluster(out, "snapshot-running", document->snapshots[s].running);
    }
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
    char *draft = path_with(path, DRAFT_SUFFIX);
    FILE *file = fopen(draft, "w");
    const bool written = file && fwrite(contents->bytes, contents->length, 1, file) == 1;
    const bool kept = file && fclose(file) == 0 && written && rename(draft, path) == 0;
    if (!kept) {
        error_set(error, ERROR_SYSTEM, "cannot write %s: %s", path, strerror(errno));
        unlink(draft);
    }
    free(draft);
    return kept;
}

bool recovery_keep(RecoveryCopy *recovery, const Document *document, Error *error)
{
    recovery->revision = document->revision;
    if (!document->modified) {
        recovery_discard(recovery);
        return true;
    }
    if (!recovery->path && !claim_new(recovery, error))
        return false;
    Text contents = {0};
    add_document(&contents, document);
    const bool kept = write_copy(recovery->path, &contents, error);
    text_free(&contents);
    return kept;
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
    char *directory = state_path(PREFIX, false, &ignored);
    if (!directory)
        return false;
    directory[path_base(directory) - directory] = '\0';
    struct dirent **entries = NULL;
    for (int i = scandir(directory, &entries, is_copy, alphasort) - 1; i >= 0; i--) {
        if (!recovery->path) {
            Text path = {0};
            text_addf(&path, "%s%s", directory, entries[i]->d_name);
            /* Its owner may have removed it since the directory was read. */
            if (claim(recovery, text_take(&path)) && access(recovery->path, F_OK) != 0)
                recovery_discard(recovery);
        }
        free(entries[i]);
    }
    free(entries);
    free(directory);
    return recovery->path;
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

/* Each is a version: the cluster as it was opened, then what runs now, then the board. */
static void take_version(Reader *reader, const char *kind, Cluster *cluster)
{
    Document *document = reader->document;
    Cluster *board = document->count && strcmp(kind, "board") == 0
                         ? running_match(cluster, document->running)
                         : NULL;
    if (!document->count) {
        document_open(document, cluster, reader->title);
    } else if (board) {
        document_commit(document, board, document->running, "the recovered moves");
        cluster_free(cluster);
    } else {
        document_commit(document, cluster, cluster, "the recovered edits");
    }
}

/* Belongs to the snapshot just before it. */
static bool take_snapshot_running(Document *document, Cluster *running)
{
    Snapshot *last =
        document->snapshot_count ? &document->snapshots[document->snapshot_count - 1] : NULL;
    Cluster *board = last ? running_match(last->cluster, running) : NULL;
    if (!board) {
        cluster_free(running);
        return false;
    }
    cluster_free(last->cluster);
    cluster_free(last->running);
    last->cluster = board;
    last->running = running;
    return true;
}

static bool take_section(Reader *reader, const char *kind, const char *bytes)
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
    Cluster *cluster = scenario_parse(kind, bytes, strlen(bytes), reader->error);
    if (!cluster)
        return false;
    if (strcmp(kind, "snapshot-running") == 0)
        return take_snapshot_running(document, cluster);
    if (strcmp(kind, "snapshot") == 0)
        document_add_snapshot(document, reader->title, cluster, cluster_copy(cluster));
    else
        take_version(reader, kind, cluster);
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
    Text contents = {0};
    Reader reader = {document, "", error};
    const bool whole =
        file_read(recovery->path, &contents, error) && take_sections(&reader, &contents);
    text_free(&contents);
    if (!whole) {
        document_close(document);
        return error_set(error, ERROR_INPUT, "the unsaved work in %s cannot be read",
                         recovery->path);
    }
    document_mark_unsaved(document, document->path);
    return true;
}
