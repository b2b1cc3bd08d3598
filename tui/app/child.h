/* Work in a forked process, which sees the app as it was at that moment. */
#ifndef TUI_APP_CHILD_H
#define TUI_APP_CHILD_H

#include <stdbool.h>
#include <sys/types.h>

/* As fork. The child must leave by _exit, and does so quietly if it runs out of memory. On Linux it
 * ends with its parent, however that ends. */
pid_t child_fork(void);
/* Waits for its end. True if it exited with 0. */
bool child_wait(pid_t child);

#endif
