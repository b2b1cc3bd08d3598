/* The box over the view, which takes all input while it is open. There is one at a time. It shows
 * a page of text and, by its kind, a menu or a form too. */
#ifndef TUI_WIDGET_DIALOG_H
#define TUI_WIDGET_DIALOG_H

#include "tui/app/app.h"
#include "tui/input/event.h"
#include "tui/widget/form.h"
#include "tui/widget/page.h"

typedef enum { DIALOG_PAGE, DIALOG_MENU, DIALOG_SEARCHED_MENU, DIALOG_FORM } DialogKind;

typedef struct Dialog Dialog;
typedef void Then(App *app);

/* The callbacks run with the dialog already off the screen, so they may open another. */
struct Dialog {
    DialogKind kind;
    char *title;
    Page page;
    int scroll;
    int page_rows; /* as last drawn */

    Menu menu;
    Line query;
    void (*choose)(App *app, const Dialog *dialog, int value);
    Then *cancel;            /* or NULL */
    const char *cancel_verb; /* what Esc does */

    InputForm form;
    const char *verb; /* what Enter does */
    Text fault;
    /* After every key, with the page empty; may be NULL. */
    void (*update)(App *app, Dialog *dialog);
    /* On failure the form stays open, and shows the message. */
    bool (*submit)(App *app, Dialog *dialog, Error *error);

    /* For the callbacks. */
    int subject;
    Text text;
    Text path;
    Then *then;
};

/* Opens an empty dialog in place of any other, for the caller to fill. The app owns it. */
Dialog *dialog_open(App *app, DialogKind kind, const char *title);
/* Call it once a form has its fields. */
void dialog_update(App *app);
void dialog_close(App *app);

void dialog_handle(App *app, const Event *event);
void dialog_draw(App *app, Rect footer);

#endif
