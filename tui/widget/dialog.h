/* The box over the view, which takes all input while it is open. It shows a page of text and,
 * depending on its kind, a menu or a form. */
#ifndef TUI_WIDGET_DIALOG_H
#define TUI_WIDGET_DIALOG_H

#include "tui/input/event.h"
#include "tui/widget/form.h"
#include "tui/widget/menu.h"
#include "tui/widget/page.h"

typedef enum {
    DIALOG_PAGE,
    DIALOG_MENU,
    DIALOG_SEARCHED_MENU,
    DIALOG_FORM,
    DIALOG_BUSY
} DialogKind;
typedef enum { DIALOG_OPEN, DIALOG_ACCEPTED, DIALOG_CANCELLED } DialogState;

typedef struct Dialog Dialog;
typedef void DialogChoose(Dialog *dialog, int value);
/* Runs with the page empty: after every key of a form, and when what a page tells has changed. */
typedef void DialogUpdate(Dialog *dialog);
/* On failure the form stays open, and shows the message. */
typedef bool DialogSubmit(Dialog *dialog, Error *error);

struct Dialog {
    DialogKind kind;
    DialogState state; /* set before `choose` and `cancel` run, so they may change it */
    Dialog *next;      /* set by a callback: the dialog to show when this one closes, or NULL */
    char *title;
    Page page;
    int scroll;
    int page_rows; /* as last drawn */

    Menu menu;
    Line query;
    DialogChoose *choose;
    void (*cancel)(Dialog *dialog); /* or NULL */
    const char *cancel_verb;        /* what Esc does */

    InputForm form;
    const char *verb; /* what Enter does */
    Text fault;
    DialogUpdate *update; /* or NULL */
    DialogSubmit *submit;

    void (*poll)(Dialog *dialog);    /* of DIALOG_BUSY: call it often, and then look at `state` */
    void (*release)(Dialog *dialog); /* or NULL; dialog_free calls it */

    /* For the callbacks. */
    void *subject; /* what the dialog edits; borrowed */
    int argument;
    Text text;
    Text path;
};

/* Empty dialogs for the caller to fill. dialog_free accepts NULL, and does not free `next`. */
Dialog *dialog_new_page(const char *title);
Dialog *dialog_new_menu(const char *title, void *subject, DialogChoose *choose);
Dialog *dialog_new_form(const char *title, const char *verb, void *subject, DialogUpdate *update,
                        DialogSubmit *submit);
void dialog_free(Dialog *dialog);
/* Moves it to a new dialog, and leaves one that can only be closed and freed. */
Dialog *dialog_take(Dialog *dialog);
/* Rewrites a form's page. Call it before the form is first drawn. */
void dialog_update(Dialog *dialog);

/* `motion` is what the key means in a list. After either call, look at `state`. */
void dialog_key(Dialog *dialog, int key, Motion motion);
void dialog_mouse(Dialog *dialog, MouseAction action, Hotspot hotspot);
void dialog_draw(Dialog *dialog, Canvas *canvas, Rect footer);

#endif
