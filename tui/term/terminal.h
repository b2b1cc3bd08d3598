/* The real terminal: the only code that knows curses. There is one, so it has no handle. */
#ifndef TUI_TERM_TERMINAL_H
#define TUI_TERM_TERMINAL_H

#include "core/base/error.h"
#include "tui/draw/canvas.h"
#include "tui/input/event.h"

/* Fails with ERROR_INPUT unless there is a terminal to draw on. With `input_is_data`, keys come
 * from the controlling terminal in place of standard input. Changes nothing on the screen. */
bool terminal_find(bool input_is_data, Error *error);
/* Takes the screen over, and sets the canvas's switches to what it can show. Fails with
 * ERROR_INPUT if its type is unknown or too simple. */
bool terminal_open(bool mouse, Canvas *canvas, Error *error);
void terminal_close(void);

/* In a background job, stops until the shell brings it forward. */
void terminal_await_foreground(void);
/* Gives the terminal back as it was found. Safe in a signal handler, and more than once. */
void terminal_restore(void);
/* Takes the screen again, or anew, and repaints all of it with the next canvas. */
void terminal_resume(void);

/* Columns and rows, as they are now. */
Point terminal_size(void);
void terminal_show(const Canvas *canvas);

/* What to poll for input. */
int terminal_descriptor(void);
/* Reads the input that is waiting. False after a hang-up. */
bool terminal_read(void);
/* The next event of that input, if there is one. May wait a moment for the rest of a sequence. */
bool terminal_next(Event *event);

/* Signals as something to poll for. A crash restores the terminal on its way out. Fails with
 * ERROR_SYSTEM. */
bool signals_catch(Error *error);
/* Puts back the handlers that were there before. */
void signals_release(void);

/* Readable while a signal waits. */
int signals_descriptor(void);
/* The next signal that was caught, or 0. */
int signals_next(void);
/* Stops the process group, as Ctrl-Z does, and returns once it runs in the foreground again.
 * Nothing is caught meanwhile, so that "kill %1" works: be ready to end before calling it. */
void signals_suspend(void);

#endif
