/* Endless practice puzzles. A level and a number always give the same one. */
#ifndef CORE_LEARN_PUZZLE_H
#define CORE_LEARN_PUZZLE_H

#include "core/learn/lesson.h"

typedef enum { DIFFICULTY_EASY, DIFFICULTY_MEDIUM, DIFFICULTY_HARD, DIFFICULTY_COUNT } Difficulty;

/* "easy". */
const char *puzzle_level_name(Difficulty level);

/* A lesson that does not start solved and can be solved without downtime. Numbers count from 1.
 * The caller releases it with lesson_free. NULL, with ERROR_SYSTEM, if the solver breaks. */
Lesson *puzzle_make(Difficulty level, int number, Error *error);

#endif
