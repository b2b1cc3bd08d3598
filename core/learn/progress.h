/* What a learner has finished, kept in $XDG_STATE_HOME/migplan/progress. */
#ifndef CORE_LEARN_PROGRESS_H
#define CORE_LEARN_PROGRESS_H

#include "core/learn/puzzle.h"

typedef struct {
    char *id;
    int stars;
} LessonRecord;

/* Release it with progress_free. */
typedef struct {
    LessonRecord *lessons;
    int lesson_count;
    int lesson_capacity;
    int puzzles[DIFFICULTY_COUNT]; /* the highest number solved, so the next is one more */
} Progress;

/* A missing file gives empty progress, and a malformed line is skipped. */
Progress progress_load(void);
void progress_free(Progress *progress);

/* The best result so far, or 0. */
int progress_stars(const Progress *progress, const char *id);

/* Both keep the better of the old and the new result, take in what another running migplan has
 * saved meanwhile, and save. If that fails (ERROR_SYSTEM), `progress` still has the result. */
bool progress_record_lesson(Progress *progress, const char *id, int stars, Error *error);
bool progress_record_puzzle(Progress *progress, Difficulty level, int number, Error *error);

#endif
