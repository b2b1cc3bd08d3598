#include "tui/interface.h"

#include "tui/term/terminal.h"

bool interface_run(const InterfaceOptions *options, Error *error)
{
    Canvas canvas = {.ascii = options->ascii};
    if (!terminal_find(false, error) || !terminal_open(!options->no_mouse, &canvas, error))
        return false;
    terminal_close();
    return error_set(error, ERROR_SYSTEM, "the interface has no screens yet");
}
