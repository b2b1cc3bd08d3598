/* Recovering the unsaved work of an earlier run. */
#include <time.h>

#include "tui/dialog/dialogs.h"

enum { RECOVER, LATER, DELETE };

/* Leaves the copy for later, if it is still there. Then shows the notes that the offer replaced. */
static void decline(Dialog *dialog)
{
    Editor *editor = dialog->subject;
    recovery_abandon(&editor->recovery);
    if (editor->document.notes.length)
        dialog->next = dialog_notes(editor);
}

static void answer_recovery(Dialog *dialog, int answer)
{
    Editor *editor = dialog->subject;
    if (answer == DELETE)
        recovery_discard(&editor->recovery);
    Document recovered = {.revision = editor->document.revision};
    Error error;
    if (answer == RECOVER && recovery_read(&editor->recovery, &recovered, &error)) {
        document_close(&editor->document);
        editor->document = recovered;
        editor_changed(editor, CHANGED_DOCUMENT);
        message_set(editor->message, STYLE_GOOD, "Recovered. It is not saved yet: s saves it.");
        return;
    }
    if (answer == RECOVER)
        message_set(editor->message, STYLE_BAD, "Not recovered: %s.", error.message);
    decline(dialog);
}

static void describe_copy(const RecoveryCopy *recovery, Page *page)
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

Dialog *dialog_offer_recovery(Editor *editor)
{
    if (!recovery_adopt(&editor->recovery))
        return NULL;
    Dialog *dialog = dialog_new_menu("Unsaved work was found", editor, answer_recovery);
    describe_copy(&editor->recovery, &dialog->page);
    menu_add(&dialog->menu, RECOVER, "Recover it")->key = 'r';
    menu_add(&dialog->menu, LATER, "Ask again next time")->key = 'a';
    menu_add(&dialog->menu, DELETE, "Delete it")->key = 'd';
    dialog->cancel = decline;
    editor->recovery.revision = editor->document.revision;
    return dialog;
}
