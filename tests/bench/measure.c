/* measure OUTPUT COMMAND...: runs a command with its output in a file, and prints its wall time in
 * milliseconds, its peak memory in megabytes and its CPU time in milliseconds. */
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/base/clock.h"

int main(int argc, char **argv)
{
    if (argc < 3) {
        fputs("usage: measure OUTPUT COMMAND...\n", stderr);
        return 2;
    }
    /* Emptying an old output would be timed too. A device, such as /dev/null, has to stay. */
    struct stat old;
    if (lstat(argv[1], &old) == 0 && S_ISREG(old.st_mode))
        unlink(argv[1]);
    const double began = clock_now();
    const pid_t child = fork();
    if (child == 0) {
        if (freopen(argv[1], "w", stdout))
            execv(argv[2], argv + 2);
        perror("measure");
        _exit(127);
    }
    int status;
    struct rusage usage;
    /* migplan's 1 still means that it printed a plan. */
    if (child < 0 || wait4(child, &status, 0, &usage) < 0 || !WIFEXITED(status) ||
        WEXITSTATUS(status) > 1) {
        fprintf(stderr, "measure: %s failed\n", argv[2]);
        return 1;
    }
    printf("%.1f %.1f %.1f\n", (clock_now() - began) * 1e3, (double)usage.ru_maxrss * 1024 / 1e6,
           (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) * 1e3 +
               (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e3);
    return 0;
}
