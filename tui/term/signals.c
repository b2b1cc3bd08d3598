/* Signals as something to poll for. A crash restores the terminal on its way out. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "tui/term/terminal.h"

static void on_signal(int number);
static void on_crash(int number);

static const struct {
    int number;
    void (*handler)(int);
} caught[] = {
    {SIGHUP, on_signal},  {SIGINT, on_signal},  {SIGQUIT, on_signal},  {SIGTERM, on_signal},
    {SIGTSTP, on_signal}, {SIGCONT, on_signal}, {SIGWINCH, on_signal}, {SIGSEGV, on_crash},
    {SIGBUS, on_crash},   {SIGFPE, on_crash},   {SIGILL, on_crash},    {SIGABRT, on_crash},
    {SIGXFSZ, SIG_IGN},   {SIGCHLD, on_signal},
};

static struct sigaction earlier[COUNT_OF(caught)];
static int channel[2];
static pid_t owner;

static void put_back(void)
{
    for (int i = 0; i < COUNT_OF(caught); i++)
        sigaction(caught[i].number, &earlier[i], NULL);
}

static void on_crash(int number)
{
    if (getpid() == owner)
        terminal_restore();
    put_back();
    raise(number);
}

/* A forked solver inherits this handler, and takes the signal as it would have without it. */
static void on_signal(int number)
{
    const int saved = errno;
    const unsigned char byte = (unsigned char)number;
    if (getpid() != owner) {
        signal(number, SIG_DFL);
        raise(number);
    } else if (write(channel[1], &byte, 1) < 0) {
        errno = saved;
    }
}

static void put_in_place(void)
{
    for (int i = 0; i < COUNT_OF(caught); i++) {
        const struct sigaction action = {.sa_handler = caught[i].handler, .sa_flags = SA_RESTART};
        sigaction(caught[i].number, &action, &earlier[i]);
    }
}

bool signals_catch(Error *error)
{
    if (pipe(channel) != 0)
        return error_set(error, ERROR_SYSTEM, "cannot make a pipe: %s", strerror(errno));
    fcntl(channel[0], F_SETFL, O_NONBLOCK);
    fcntl(channel[1], F_SETFL, O_NONBLOCK);
    owner = getpid();
    put_in_place();
    return true;
}

void signals_release(void)
{
    put_back();
    close(channel[0]);
    close(channel[1]);
}

int signals_descriptor(void)
{
    return channel[0];
}

int signals_next(void)
{
    unsigned char byte;
    return read(channel[0], &byte, 1) == 1 ? byte : 0;
}

void signals_suspend(void)
{
    put_back();
    kill(0, SIGTSTP);
    terminal_await_foreground();
    put_in_place();
}
