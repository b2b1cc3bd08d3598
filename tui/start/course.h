/* Plays the lessons and puzzles of core/learn on the board. */
#ifndef TUI_START_COURSE_H
#define TUI_START_COURSE_H

#include "core/learn/progress.h"
#include "tui/board/board_state.h"
#include "tui/widget/menu.h"

typedef struct {
    Difficulty level;
    int number; /* from 1 */
} PuzzleId;

/* Start from {0} with `board` set, and release it with course_free. */
typedef struct {
    BoardState *board; /* borrowed */
    Lesson **lessons;
    int lesson_count;
    int lesson_capacity;
    Progress progress;
    int entry;      /* being played: a lesson, or lesson_count + a puzzle's Difficulty */
    Lesson *puzzle; /* owned, while one is played */
    int puzzle_number;
    PuzzleId wanted; /* if its number is set, the owner is to make this puzzle */
    Attempt attempt; /* attempt.lesson is NULL unless something is being played */
} Course;

/* Reads these lesson files in place of the built-in ones. Fails with ERROR_INPUT. */
bool course_load_files(Course *course, const char *const *paths, int count, Error *error);
void course_free(Course *course);

/* Stops playing, and fills the menu with the lessons and puzzles. The caller must then show
 * something else on the board. */
void course_list(Course *course, Menu *menu);
/* `entry` is a value of that menu. For a puzzle, it only sets `wanted`. */
void course_play(Course *course, int entry, int puzzle_number);
/* Takes the puzzle over. */
void course_play_puzzle(Course *course, PuzzleId id, Lesson *puzzle);
void course_play_next(Course *course);
/* Plays the next if this one is solved, or accepts and exports the proposal, or waits for the
 * selected job, or works on the selected empty node. Otherwise it lifts the selected workload. */
void course_go_on(Course *course);

/* Moves the dragged workload to its target if the lesson allows it, and comments on the move. */
void course_drop(Course *course);
void course_hint(Course *course);
void course_show_step(Course *course);
/* Takes a step back, or discards the proposal for the next one. */
void course_undo(Course *course);
void course_restart(Course *course);

#endif
