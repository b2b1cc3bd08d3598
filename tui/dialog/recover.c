/* Taking back the unsaved work of an earlier run. */
#include <time.h>

#include "tui/dialog/dialogs.h"

enum { RECOVER, LATER, DELETE };

/* The offer took the place of the notes on the file that was asked for. */
static void go_on_without(App *app)
{
    if (app->document.notes.length)
        dialog_notes(app);
}

static void leave_for_later(App *app)
{
    recovery_abandon(&app->recovery);
    go_on_without(app);
}

static void answer_recovery(App *app, const Dialog *dialog, int answer)
{
    (void)dialog;
    if (answer == DELETE) {
        recovery_discard(&app->recovery);
        go_on_without(app);
        return;
    }
    Document recovered = {.revision = app->document.revision};
    Error error;
    if (answer == RECOVER && recovery_read(&app->recovery, &recovered, &error)) {
        document_close(&app->document);
        app->document = recovered;
        app_begin(app);
        app_say(app, STYLE_GOOD, "Recovered. It is not saved yet: s saves it.");
        return;
    }
    if (answer == RECOVER)
        app_say(app, STYLE_BAD, "Not recovered: %s.", error.message);
    leave_for_later(app);
}

static void describe_copy(const Recovery *recovery, Page *page)
{
    Document document = {0};
    Error error;
    if (!recovery_read(recovery, &document, &error)) {
        page_add(page, STYLE_BAD, "%s", error.message);
        return;
    }
    char when[32] = "";
    struct stat status;
    struct tm local;
    if (stat(recovery->path, &status) == 0 && localtime_r(&status.st_mtime, &local))
        strftime(when, sizeof when, "%Y-%m-%d %H:%M", &local);
    page_add(page, STYLE_PLAIN, "An earlier migplan ended with unsaved changes to %s, made at %s.",
             document.path ? document.path : document.title, when);
    document_close(&document);
}

void dialog_offer_recovery(App *app)
{
    if (!recovery_adopt(&app->recovery))
        return;
    Dialog *dialog = dialog_open(app, DIALOG_MENU, "Unsaved work was found");
    describe_copy(&app->recovery, &dialog->page);
    menu_add(&dialog->menu, RECOVER, "Recover it")->key = 'r';
    menu_add(&dialog->menu, LATER, "Ask again next time")->key = 'a';
    menu_add(&dialog->menu, DELETE, "Delete it")->key = 'd';
    dialog->choose = answer_recovery;
    dialog->cancel = leave_for_later;
    app->recovery.revision = app->document.revision;
}
