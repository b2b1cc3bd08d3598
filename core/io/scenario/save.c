#include "core/io/scenario/save.h"

#include <stdio.h>
#include <sys/stat.h>

#include "core/io/disk/file.h"
#include "core/io/scenario/read.h"
#include "core/io/scenario/write.h"

/* The first of FILE.bak, FILE.bak.2 and so on that is free. */
static void name_backup(const char *path, Text *name)
{
    struct stat status;
    text_addf(name, "%s.bak", path);
    for (int number = 2; lstat(text_string(name), &status) == 0; number++) {
        text_truncate(name, 0);
        text_addf(name, "%s.bak.%d", path, number);
    }
}

/* Leaves `backup` empty if none is needed. */
static bool back_up(const char *path, Text *backup, SaveLoss *loss, Error *error)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || !status.st_size)
        return true;
    Text old = {0};
    bool done = file_read(path, &old, error);
    if (done)
        *loss = scenario_save_loss(&old);
    if (done && *loss != LOSS_NONE) {
        name_backup(path, backup);
        done = file_save_like(text_string(backup), &old, path, error);
    }
    text_free(&old);
    if (!done)
        error_set(error, ERROR_SYSTEM, "%s: not saved, because the backup failed: %s", path,
                  error->message);
    return done;
}

static bool save_with_backup(const char *path, const Text *contents, Text *notice, Error *error)
{
    Text backup = {0};
    SaveLoss loss = LOSS_NONE;
    bool saved = back_up(path, &backup, &loss, error);
    if (saved) {
        saved = file_save(path, contents, error);
        if (backup.length && !saved)
            remove(text_string(&backup));
        else if (backup.length)
            text_addf(notice, "The old file%s is kept as %s.",
                      loss == LOSS_COMMENTS ? ", with its comments," : "", text_string(&backup));
    }
    text_free(&backup);
    return saved;
}

bool scenario_save(const Cluster *cluster, const char *path, Text *notice, Error *error)
{
    Text contents = {0};
    scenario_write(cluster, &contents);
    const bool saved =
        contents.length <= FILE_MAX_BYTES
            ? save_with_backup(path, &contents, notice, error)
            : error_set(error, ERROR_SYSTEM,
                        "%s: not saved: it would be over %d MB, too large to open again", path,
                        FILE_MAX_BYTES / 1000000);
    text_free(&contents);
    return saved;
}
