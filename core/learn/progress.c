/* The file has a line for each result: "lesson STARS ID" or "puzzles NUMBER LEVEL". */
#include "core/learn/progress.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/disk/file.h"
#include "core/learn/attempt.h"

static const char FILE_NAME[] = "progress";

static LessonRecord *find_record(const Progress *progress, const char *id)
{
    for (int i = 0; i < progress->lesson_count; i++) {
        if (strcmp(progress->lessons[i].id, id) == 0)
            return &progress->lessons[i];
    }
    return NULL;
}

static void keep_lesson(Progress *progress, const char *id, int stars)
{
    LessonRecord *record = find_record(progress, id);
    if (record)
        record->stars = max_int(record->stars, stars);
    else if (stars > 0)
        ARRAY_PUSH(progress->lessons, progress->lesson_count, progress->lesson_capacity,
                   (LessonRecord){alloc_string(id), stars});
}

static void keep_puzzle(Progress *progress, Difficulty level, int number)
{
    progress->puzzles[level] = max_int(progress->puzzles[level], number);
}

static void read_line(Progress *progress, char *line)
{
    char *name = strchr(line, ' ');
    if (!name)
        return;
    *name++ = '\0';
    const long number = strtol(name, &name, 10);
    if (*name++ != ' ' || number < 1 || number >= INT_MAX)
        return;
    if (strcmp(line, "lesson") == 0 && number <= GRADE_MAX_STARS)
        keep_lesson(progress, name, (int)number);
    for (Difficulty level = 0; level < DIFFICULTY_COUNT; level++) {
        if (strcmp(line, "puzzles") == 0 && strcmp(name, puzzle_level_name(level)) == 0)
            keep_puzzle(progress, level, (int)number);
    }
}

static void merge_saved(Progress *progress)
{
    Error ignored;
    AUTO(text_free) Text contents = {0};
    AUTO_FREE char *path = state_path(FILE_NAME, false, &ignored);
    if (path && file_read(path, &contents, &ignored) && contents.length) {
        char *rest;
        for (char *line = strtok_r(contents.bytes, "\n", &rest); line;
             line = strtok_r(NULL, "\n", &rest))
            read_line(progress, line);
    }
}

static bool save(Progress *progress, Error *error)
{
    merge_saved(progress);
    AUTO(text_free) Text contents = {0};
    for (int i = 0; i < progress->lesson_count; i++) {
        const LessonRecord *record = &progress->lessons[i];
        if (!strchr(record->id, '\n'))
            text_addf(&contents, "lesson %d %s\n", record->stars, record->id);
    }
    for (Difficulty level = 0; level < DIFFICULTY_COUNT; level++) {
        if (progress->puzzles[level])
            text_addf(&contents, "puzzles %d %s\n", progress->puzzles[level],
                      puzzle_level_name(level));
    }
    AUTO_FREE char *path = state_path(FILE_NAME, true, error);
    return path && file_save(path, &contents, error);
}

Progress progress_load(void)
{
    Progress progress = {0};
    merge_saved(&progress);
    return progress;
}

void progress_free(Progress *progress)
{
    for (int i = 0; i < progress->lesson_count; i++)
        free(progress->lessons[i].id);
    free(progress->lessons);
    *progress = (Progress){0};
}

int progress_stars(const Progress *progress, const char *id)
{
    const LessonRecord *record = find_record(progress, id);
    return record ? record->stars : 0;
}

bool progress_record_lesson(Progress *progress, const char *id, int stars, Error *error)
{
    keep_lesson(progress, id, stars);
    return save(progress, error);
}

bool progress_record_puzzle(Progress *progress, Difficulty level, int number, Error *error)
{
    keep_puzzle(progress, level, number);
    return save(progress, error);
}
