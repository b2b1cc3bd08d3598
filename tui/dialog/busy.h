/* Work that may take long, behind a dialog in which Esc cancels it: opening, saving, exporting.
 * What reads the document runs in a child process. What builds a cluster runs in a thread, because
 * a child could not hand one back. */
#ifndef TUI_DIALOG_BUSY_H
#define TUI_DIALOG_BUSY_H

#include "tui/editor/editor.h"
#include "tui/widget/dialog.h"

typedef struct Errand Errand;

/* The first member of an allocated struct that holds the rest. The calls come in this order, and
 * all but `finish` may be NULL. */
struct Errand {
    /* In a child, which sees the editor. It fills `text`, or fails with `error`. */
    bool (*write)(Errand *errand);
    /* In a thread, which runs on after Esc. So it must use nothing but the errand's own data. */
    bool (*work)(Errand *errand);
    /* Returns the dialog to show next, or NULL. It may set `failed`. */
    Dialog *(*finish)(Errand *errand);
    void (*release)(Errand *errand); /* of the rest; it may run in the thread */

    Editor *editor;
    Dialog *form; /* shown again with the error after a failure; if NULL, `finish` gets that too */
    char *path;
    Text text;
    int number; /* comes back from the child with the text */
    bool failed;
    Error error;
};

/* Takes the errand over. Returns what follows it if it ends at once, and else the dialog. */
Dialog *dialog_busy(const char *title, Errand *errand);

#endif
