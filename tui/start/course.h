/* Playing the training course of core/learn on the board. */
#ifndef TUI_START_COURSE_H
#define TUI_START_COURSE_H

#include "tui/app/app.h"

/* Reads these lesson files in place of the built-in ones. Fails with ERROR_INPUT. */
bool course_load_files(Course *course, const char *const *paths, int count, Error *error);
void course_free(Course *course);

/* Shows the list of lessons, and leaves the one being played. */
void course_open(App *app);
/* Plays the entry that is selected in that list. */
void course_play_selected(App *app);
void course_play_next(App *app);
/* The same once it is solved; until then it lifts the selected workload. */
void course_go_on(App *app);
bool course_solved(const App *app);

/* False if the move was refused. Either way it says why. */
bool course_move(App *app, int workload, Slot slot);
void course_hint(App *app);
void course_show_step(App *app);
void course_undo(App *app);
void course_restart(App *app);

/* "★★☆". */
const char *course_stars(int stars);

#endif
