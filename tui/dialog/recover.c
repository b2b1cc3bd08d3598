/* Recovering the unsaved work of an earlier run. */
#include <time.h>

#include "tui/dialog/busy.h"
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

typedef struct {
    Errand errand;
    Document recovered;
} Recovering;

static bool read_copy(Errand *errand)
{
    return recovery_read(&(RecoveryCopy){.path = errand->path}, &((Recovering *)errand)->recovered,
                         &errand->error);
}

static Dialog *finish_recovery(Errand *errand)
{
    Editor *editor = errand->editor;
    if (errand->failed) {
        message_set(editor->message, STYLE_BAD, "Not recovered: %s.", errand->error.message);
        return editor->document.notes.length ? dialog_notes(editor) : NULL;
    }
    editor_replace(editor, &((Recovering *)errand)->recovered, CHANGED_DOCUMENT);
    recovery_claim(&editor->recovery, errand->path);
    message_set(editor->message, STYLE_GOOD, "Recovered. It is not saved yet: s saves it.");
    return NULL;
}

static void release_recovery(Errand *errand)
{
    document_close(&((Recovering *)errand)->recovered);
}

/* The copy is an orphan again while it is read, so that it stays if that fails or is cancelled. */
static void answer_recovery(Dialog *dialog, int answer)
{
    Editor *editor = dialog->subject;
    if (answer == DELETE)
        recovery_discard(&editor->recovery);
    if (answer != RECOVER) {
        decline(dialog);
        return;
    }
    Recovering *recovering = alloc_array(1, sizeof *recovering);
    recovering->errand = (Errand){NULL,
                                  read_copy,
                                  finish_recovery,
                                  release_recovery,
                                  editor,
                                  .path = alloc_string(editor->recovery.path)};
    recovery_abandon(&editor->recovery);
    dialog->next = dialog_busy("Recovering", &recovering->errand);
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
