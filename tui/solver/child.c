#include "tui/solver/child.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include "core/base/alloc.h"

static pid_t killed[8];
static int killed_count;

static void give_up(void)
{
    _exit(EXIT_FAILURE);
}

pid_t child_fork(void)
{
    const pid_t parent = getpid();
    const pid_t child = fork();
    if (child != 0)
        return child;
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
    if (getppid() != parent)
        give_up();
    alloc_on_exhaustion(give_up);
    return 0;
}

pid_t child_fork_with_pipe(int *descriptor)
{
    int ends[2];
    if (pipe(ends) != 0)
        return -1;
    const pid_t child = child_fork();
    const int cause = errno;
    const int own = child == 0; /* the child writes */
    close(ends[!own]);
    if (child < 0)
        close(ends[own]);
    else
        *descriptor = ends[own];
    errno = cause;
    return child;
}

void child_send(int descriptor, const void *bytes, size_t length)
{
    for (size_t sent = 0; sent < length;) {
        const ssize_t count = write(descriptor, (const char *)bytes + sent, length - sent);
        if (count < 0 && errno != EINTR)
            give_up();
        sent += count > 0 ? (size_t)count : 0;
    }
}

static void wait_for(pid_t child)
{
    while (waitpid(child, NULL, 0) < 0 && errno == EINTR)
        continue;
}

void child_kill(pid_t child)
{
    kill(child, SIGKILL);
    if (killed_count < COUNT_OF(killed))
        killed[killed_count++] = child;
    else
        wait_for(child);
    child_reap();
}

void child_reap(void)
{
    for (int i = killed_count - 1; i >= 0; i--) {
        if (waitpid(killed[i], NULL, WNOHANG) != 0)
            killed[i] = killed[--killed_count];
    }
}
