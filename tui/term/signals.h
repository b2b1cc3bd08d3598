/* Signals as something to poll for. A crash restores the terminal on its way out. */
#ifndef TUI_TERM_SIGNALS_H
#define TUI_TERM_SIGNALS_H

#include "core/base/error.h"

/* Fails with ERROR_SYSTEM. */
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
