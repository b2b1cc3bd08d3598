/* Saves a scenario file, with a backup if the old file would lose something. */
#include <stdio.h>
#include <sys/stat.h>

#include "core/io/disk/file.h"
#include "core/io/scenario/write.h"

/* The first of FILE.bak, FILE.bak.2 and so on that is free. */
static void name_backup(const char *path, Text *name)
{
    struct stat status;
    text_addf(name, "%s.bak", path);
    for (int number = 2; lstat(text_string(name), &status) == 0; number++)
        text_addf(text_clear(name), "%s.bak.%d", path, number);
}

SaveLoss scenario_loss_at(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || !status.st_size)
        return LOSS_NONE;
    AUTO(text_free) Text old = {0};
    Error error;
    return file_read(path, &old, &error) ? scenario_save_loss(&old) : LOSS_CONTENT;
}

static bool back_up(const char *path, Text *backup, Error *error)
{
    AUTO(text_free) Text old = {0};
    name_backup(path, backup);
    const bool done =
        file_read(path, &old, error) && file_save_like(text_string(backup), &old, path, error);
    return done || error_set(error, ERROR_SYSTEM, "%s: not saved, because the backup failed: %s",
                             path, error->message);
}

bool scenario_save_text(const Text *contents, const char *path, SaveLoss loss, Text *notice,
                        Error *error)
{
    static const char *const kept[] = {[LOSS_PLANS] = ", with its edits and plans,",
                                       [LOSS_COMMENTS] = ", with its comments,",
                                       [LOSS_CONTENT] = ""};
    if (contents->length > FILE_MAX_BYTES)
        return error_set(error, ERROR_SYSTEM,
                         "%s: not saved: it would be over %d MB, too large to open again", path,
                         FILE_MAX_BYTES / 1000000);
    AUTO(text_free) Text backup = {0};
    if (loss != LOSS_NONE && !back_up(path, &backup, error))
        return false;
    const bool saved = file_save(path, contents, error);
    if (backup.length && !saved)
        remove(text_string(&backup));
    else if (backup.length)
        text_addf(notice, "The old file%s is kept as %s.", kept[loss], text_string(&backup));
    return saved;
}

bool scenario_save(const Cluster *cluster, const char *path, Text *notice, Error *error)
{
    AUTO(text_free) Text contents = {0};
    scenario_write(cluster, &contents);
    return scenario_save_text(&contents, path, scenario_loss_at(path), notice, error);
}
