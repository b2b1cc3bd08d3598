/* Saving, and the questions that keep work from being lost. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/io/scenario/save.h"
#include "tui/dialog/dialogs.h"
#include "tui/input/path.h"

enum { WRITE, OTHER_NAME, DISCARD, CANCEL };

/* `leaving` is whether the document closes afterwards. Dialogs keep it in `argument`. */
static Dialog *ask_for_name(Editor *editor, const char *offered, const char *fault, bool leaving);

static void accept_on_close(Dialog *dialog)
{
    dialog->state = DIALOG_ACCEPTED;
}

/* After a failure it asks for another name. */
static Dialog *write_to(Editor *editor, const char *path, bool leaving)
{
    Text notice = {0};
    Error error;
    Dialog *dialog = NULL;
    if (!scenario_save(document_cluster(&editor->document), path, &notice, &error)) {
        text_truncate(&notice, 0);
        text_addf(&notice, "Not saved: %s. Your work is still open.", error.message);
        dialog = ask_for_name(editor, path, text_string(&notice), leaving);
        text_free(&notice);
        return dialog;
    }
    document_mark_saved(&editor->document, path);
    message_set(editor->message, STYLE_GOOD, "Saved %s. %s%s", editor->document.path,
                document_rearranged(&editor->document)
                    ? "It holds the board, not the steps to it: e exports those. "
                    : "",
                text_string(&notice));
    if (leaving && notice.length) {
        dialog = dialog_new_page("Saved");
        page_add(&dialog->page, STYLE_PLAIN, "%s", text_string(&notice));
        dialog->cancel = accept_on_close;
    }
    text_free(&notice);
    return dialog;
}

static void answer_overwrite(Dialog *dialog, int answer)
{
    if (answer == WRITE)
        dialog->next = write_to(dialog->subject, text_string(&dialog->path), dialog->argument);
    else if (answer == OTHER_NAME)
        dialog->next =
            ask_for_name(dialog->subject, text_string(&dialog->path), "", dialog->argument);
    else
        dialog->state = DIALOG_CANCELLED;
}

static Dialog *save_to(Editor *editor, const char *path, bool leaving)
{
    const bool own = editor->document.path && strcmp(path, editor->document.path) == 0;
    if (own ? !document_changed_on_disk(&editor->document) : access(path, F_OK) != 0)
        return write_to(editor, path, leaving);
    Dialog *dialog =
        dialog_new_menu(own ? "Changed on disk" : "The file exists", editor, answer_overwrite);
    page_add(&dialog->page, STYLE_PLAIN, "%s %s", path,
             own ? "has changed on disk since it was opened or saved here." : "is there already.");
    menu_add(&dialog->menu, OTHER_NAME, "Save under another name")->key = 'a';
    menu_add(&dialog->menu, WRITE, "Overwrite it")->key = 'o';
    menu_add(&dialog->menu, CANCEL, "Cancel")->key = 'c';
    text_add(&dialog->path, path);
    dialog->argument = leaving;
    return dialog;
}

static bool submit_name(Dialog *dialog, Error *error)
{
    if (!*path_base(form_string(&dialog->form, 0)))
        return error_set(error, ERROR_INPUT, "type a name for the file");
    char *path = path_expand(form_string(&dialog->form, 0));
    dialog->next = save_to(dialog->subject, path, dialog->argument);
    free(path);
    return true;
}

static Dialog *ask_for_name(Editor *editor, const char *offered, const char *fault, bool leaving)
{
    Dialog *dialog = dialog_new_form("Save the scenario as", "Save", editor, NULL, submit_name);
    form_add_path(&dialog->form, "File", offered);
    text_add(&dialog->fault, fault);
    dialog->argument = leaving;
    return dialog;
}

static Dialog *save_as(Editor *editor, bool leaving)
{
    Text name = {0};
    if (editor->document.path)
        text_add(&name, editor->document.path);
    else
        path_add_renamed(&name, editor->document.title, ".yaml");
    Dialog *dialog = ask_for_name(editor, text_string(&name), "", leaving);
    text_free(&name);
    return dialog;
}

static Dialog *save(Editor *editor, bool leaving)
{
    return editor->document.path ? save_to(editor, editor->document.path, leaving)
                                 : save_as(editor, leaving);
}

Dialog *dialog_save(Editor *editor)
{
    if (!board_proposing(editor->board))
        return save(editor, false);
    message_set(editor->message, STYLE_WARNING,
                "Accept the proposal with Enter first, or undo it with u.");
    return NULL;
}

Dialog *dialog_save_as(Editor *editor)
{
    return save_as(editor, false);
}

static void answer_unsaved(Dialog *dialog, int answer)
{
    if (answer == WRITE)
        dialog->next = save(dialog->subject, true);
    else if (answer == CANCEL)
        dialog->state = DIALOG_CANCELLED;
}

Dialog *dialog_unsaved_changes(Editor *editor)
{
    Dialog *dialog = dialog_new_menu("Unsaved changes", editor, answer_unsaved);
    page_add(&dialog->page, STYLE_PLAIN, "%s has changes that are not saved.",
             editor->document.title);
    menu_add(&dialog->menu, WRITE, "Save them")->key = 's';
    menu_add(&dialog->menu, DISCARD, "Discard them")->key = 'd';
    menu_add(&dialog->menu, CANCEL, "Cancel")->key = 'c';
    return dialog;
}
