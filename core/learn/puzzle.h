/* Endless practice puzzles. A level and a number always give the same one. */
#ifndef CORE_LEARN_PUZZLE_H
#define CORE_LEARN_PUZZLE_H

#include "core/learn/lesson.h"

typedef enum { LEVEL_EASY, LEVEL_MEDIUM, LEVEL_HARD, LEVEL_COUNT } Level;

/* "easy". */
const char *puzzle_level_name(Level level);

/* A lesson that does not start solved and can be solved without downtime. Numbers count from 1.
 * The caller releases it with lesson_free. NULL, with ERROR_SYSTEM, if the solver breaks. */
Lesson *puzzle_make(Level level, int number, Error *error);

#endif
