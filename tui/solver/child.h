/* Work in a forked process, which sees the app as it was at that moment. */
#ifndef TUI_SOLVER_CHILD_H
#define TUI_SOLVER_CHILD_H

#include <sys/types.h>

/* As fork. The child must leave by _exit, and does so quietly if it runs out of memory. On Linux it
 * ends with its parent, however that ends. */
pid_t child_fork(void);
/* The same, with a pipe from the child to the parent. Unless it fails, each gets its own end in
 * `descriptor`, and has to close it. */
pid_t child_fork_with_pipe(int *descriptor);

/* In the child: writes all of it, or leaves. */
void child_send(int descriptor, const void *bytes, size_t length);

/* Kills it without waiting, because freeing its memory can take longer than a frame. */
void child_kill(pid_t child);
/* Reaps the killed children that have ended. */
void child_reap(void);

#endif
