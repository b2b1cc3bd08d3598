#include "tui/term/terminal.h"

#include <curses.h>
#include <errno.h>
#include <langinfo.h>
#include <locale.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <term.h>
#include <termios.h>
#include <unistd.h>

#include "tui/term/colours.h"

/* After this wait a lone ESC counts as the Esc key. A partial sequence gets a longer wait. */
enum { ESCAPE_MILLISECONDS = 25, SEQUENCE_MILLISECONDS = 250, LARGEST_SIDE = 2000 };

/* curses neither asks for motion nor turns these modes off. */
static const char MOUSE_ON[] = "\033[?1000h\033[?1002h\033[?1006h";
static const char MOUSE_OFF[] = "\033[?1006l\033[?1002l\033[?1000l";
static const char BRACKETS_ON[] = "\033[?2004h";
static const char BRACKETS_OFF[] = "\033[?2004l";

static struct {
    FILE *input;
    int descriptor;
    SCREEN *screen;
    struct termios found;
    volatile sig_atomic_t taken;
    Text entering;
    Text reporting;
    Text leaving;
    attr_t attributes[STYLE_COUNT];
    short pairs[STYLE_COUNT];
    bool colour;
    unsigned char unread[4096];
    size_t unread_count;
} terminal;

static void send_all(const Text *text)
{
    size_t sent = 0;
    while (sent < text->length) {
        const ssize_t count = write(STDOUT_FILENO, text->bytes + sent, text->length - sent);
        if (count <= 0 && errno != EINTR)
            return;
        sent += count > 0 ? (size_t)count : 0;
    }
}

void terminal_await_foreground(void)
{
    tcdrain(terminal.descriptor);
}

bool terminal_find(bool input_is_data, Error *error)
{
    terminal.input = input_is_data && isatty(STDOUT_FILENO) ? fopen("/dev/tty", "r") : stdin;
    if (!terminal.input || !isatty(fileno(terminal.input)) || !isatty(STDOUT_FILENO))
        return error_set(error, ERROR_INPUT,
                         "the interface needs a terminal; without one, use the batch commands, "
                         "such as 'migplan show FILE' and 'migplan plan GOAL FILE' (see "
                         "'migplan --help')");
    terminal.descriptor = fileno(terminal.input);
    terminal_await_foreground();
    return true;
}

/* Adds a terminfo string without its padding, "$<2>". */
static void add_capability(Text *text, const char *name)
{
    for (const char *at = tigetstr(name); at && *at; at++) {
        if (at[0] == '$' && at[1] == '<' && strchr(at, '>'))
            at = strchr(at, '>');
        else
            text_add_char(text, *at);
    }
}

static void prepare_sequences(bool mouse)
{
    text_add(&terminal.reporting, BRACKETS_ON);
    text_add(&terminal.leaving, BRACKETS_OFF);
    if (mouse) {
        text_add(&terminal.reporting, MOUSE_ON);
        text_add(&terminal.leaving, MOUSE_OFF);
    }
    add_capability(&terminal.leaving, "sgr0");
    add_capability(&terminal.leaving, "cnorm");
    add_capability(&terminal.leaving, "clear");
    add_capability(&terminal.leaving, "rmcup");
    add_capability(&terminal.entering, "smcup");
}

/* Looks of the same colours share a pair, because a terminal of eight colours has only 64. */
static short pair_for(Look look, short *count)
{
    for (short pair = 0, ink, paper; pair < *count; pair++) {
        if (pair_content(pair, &ink, &paper) == OK && ink == look.ink && paper == look.paper)
            return pair;
    }
    if (init_pair(*count, look.ink, look.paper) != OK)
        return 0;
    return (*count)++;
}

static void prepare_styles(void)
{
    short pair_count = 1;
    const char *no_colour = getenv("NO_COLOR");
    terminal.colour = !(no_colour && *no_colour) && has_colors() && start_color() == OK &&
                      use_default_colors() == OK && COLORS >= 8 && COLOR_PAIRS >= 64;
    for (Style style = 0; style < STYLE_COUNT; style++) {
        const Look look = colours_look(style, terminal.colour ? COLORS : 0);
        terminal.attributes[style] = (look.bold ? A_BOLD : 0) | (look.reverse ? A_REVERSE : 0) |
                                     (look.underline ? A_UNDERLINE : 0);
        terminal.pairs[style] = (short)(terminal.colour ? pair_for(look, &pair_count) : 0);
    }
}

static void take_modes(void)
{
    raw();
    noecho();
    nonl();
    terminal.taken = true;
}

/* Asked before newterm, which leaks when it fails. */
static bool can_move_cursor(void)
{
    int status;
    if (setupterm(NULL, STDOUT_FILENO, &status) != OK)
        return false;
    const bool can = tigetstr("cup");
    del_curterm(cur_term);
    return can;
}

bool terminal_open(bool mouse, Canvas *canvas, Error *error)
{
    setlocale(LC_CTYPE, "");
    tcgetattr(terminal.descriptor, &terminal.found);
    terminal.screen = can_move_cursor() ? newterm(NULL, stdout, terminal.input) : NULL;
    if (!terminal.screen) {
        const char *type = getenv("TERM");
        terminal_close();
        return error_set(error, ERROR_INPUT,
                         "cannot draw on a terminal of type '%s'; set TERM, as in "
                         "TERM=xterm-256color, or use the batch commands (see 'migplan --help')",
                         type ? type : "");
    }
    /* Until its first endwin, ncurses makes a write for every move of the cursor. */
    endwin();
    prepare_sequences(mouse);
    prepare_styles();
    typeahead(-1);
    refresh();
    take_modes();
    send_all(&terminal.reporting);
    canvas->colour = terminal.colour;
    canvas->ascii |=
        strcmp(nl_langinfo(CODESET), "UTF-8") != 0 || strncmp(termname(), "vt", 2) == 0;
    return true;
}

void terminal_restore(void)
{
    if (!terminal.taken)
        return;
    terminal.taken = false;
    send_all(&terminal.leaving);
    /* In the background this would stop us. The flush keeps late mouse reports from the shell. */
    const pid_t foreground = tcgetpgrp(terminal.descriptor);
    if (foreground < 0 || foreground == getpgrp())
        tcsetattr(terminal.descriptor, TCSAFLUSH, &terminal.found);
}

void terminal_close(void)
{
    terminal_restore();
    if (terminal.screen)
        delscreen(terminal.screen);
    if (terminal.input != stdin)
        fclose(terminal.input);
    text_free(&terminal.entering);
    text_free(&terminal.reporting);
    text_free(&terminal.leaving);
    terminal.screen = NULL;
}

void terminal_resume(void)
{
    /* Entering twice makes some terminals forget the screen that they are to go back to. */
    if (!terminal.taken) {
        tcgetattr(terminal.descriptor, &terminal.found);
        send_all(&terminal.entering);
    }
    take_modes();
    send_all(&terminal.reporting);
    curs_set(1);
    clearok(curscr, TRUE);
}

Point terminal_size(void)
{
    struct winsize size;
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_row && size.ws_col)
        return (Point){min_int(size.ws_col, LARGEST_SIDE), min_int(size.ws_row, LARGEST_SIDE)};
    return (Point){COLS, LINES};
}

static void show_cell(const Cell *cell, int x, int y)
{
    wchar_t characters[CELL_MARKS + 2] = {(wchar_t)cell->glyph};
    for (int i = 0; i < CELL_MARKS; i++)
        characters[i + 1] = (wchar_t)cell->marks[i];
    cchar_t packed;
    setcchar(&packed, characters, terminal.attributes[cell->style], terminal.pairs[cell->style],
             NULL);
    mvadd_wch(y, x, &packed);
}

void terminal_show(const Canvas *canvas)
{
    if (canvas->width != COLS || canvas->height != LINES) {
        resize_term(canvas->height, canvas->width);
        clearok(curscr, TRUE);
    }
    for (int y = 0; y < canvas->height; y++) {
        for (int x = 0; x < canvas->width; x++) {
            const Cell *cell = &canvas->cells[y * canvas->width + x];
            if (cell->glyph)
                show_cell(cell, x, y);
        }
    }
    const bool typing = canvas->caret.x >= 0;
    curs_set(typing);
    move(typing ? canvas->caret.y : canvas->height - 1, typing ? canvas->caret.x : 0);
    refresh();
}

int terminal_descriptor(void)
{
    return terminal.descriptor;
}

bool terminal_read(void)
{
    const ssize_t count = read(terminal.descriptor, terminal.unread + terminal.unread_count,
                               sizeof terminal.unread - terminal.unread_count);
    if (count > 0)
        terminal.unread_count += (size_t)count;
    return count > 0 || (count < 0 && (errno == EINTR || errno == EAGAIN));
}

static bool more_arrives(void)
{
    struct pollfd input = {.fd = terminal.descriptor, .events = POLLIN};
    const int patience = terminal.unread_count == 1 ? ESCAPE_MILLISECONDS : SEQUENCE_MILLISECONDS;
    int ready;
    /* Cut short by a resize, the rest of a mouse report would be taken for keys. */
    while ((ready = poll(&input, 1, patience)) < 0 && errno == EINTR)
        continue;
    return ready > 0 && terminal_read();
}

bool terminal_next(Event *event)
{
    if (!terminal.unread_count)
        return false;
    size_t taken = event_decode(terminal.unread, terminal.unread_count, false, event);
    while (!taken) {
        const bool final = !more_arrives();
        taken = event_decode(terminal.unread, terminal.unread_count, final, event);
    }
    terminal.unread_count -= taken;
    memmove(terminal.unread, terminal.unread + taken, terminal.unread_count);
    return true;
}
