/* Saving, and the questions that keep work from being lost. */
#include <string.h>
#include <unistd.h>

#include "core/io/scenario/write.h"
#include "tui/dialog/busy.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/plans.h"
#include "tui/input/path.h"

enum { WRITE, OTHER_NAME, DISCARD, CANCEL };

enum { PATH, REAL_STATE };

/* How to save: bits, which dialogs keep in `argument`. */
enum { LEAVING = 1 /* the document closes afterwards */, BOARD_IS_REAL = 2 };

static Dialog *ask_for_name(Editor *editor, const char *offered, const char *fault, int how);

static void accept_on_close(Dialog *dialog)
{
    dialog->state = DIALOG_ACCEPTED;
}

typedef struct {
    Errand errand; /* its number is what the file at the path would lose */
    int how;
} Saving;

static bool is_own(const Document *document, const char *path)
{
    return document->path && strcmp(path, document->path) == 0;
}

static bool write_work(Errand *errand)
{
    const Document *document = &errand->editor->document;
    plans_write(document, ((Saving *)errand)->how & BOARD_IS_REAL, &errand->text);
    const SaveLoss loss = scenario_loss_at(errand->path);
    const bool has_its_plans =
        is_own(document, errand->path) && !document_changed_on_disk(document);
    errand->number = loss == LOSS_PLANS && has_its_plans ? LOSS_NONE : (int)loss;
    return true;
}

static bool has_more_than_found(const Document *document)
{
    AUTO_FREE Alternative *list = NULL;
    return plans_list(document, &list) > 1;
}

/* After a failure it asks for another name. */
static Dialog *finish_saving(Errand *errand)
{
    Editor *editor = errand->editor;
    const int how = ((Saving *)errand)->how;
    AUTO(text_free) Text notice = {0};
    if (errand->failed || !scenario_save_text(&errand->text, errand->path, (SaveLoss)errand->number,
                                              &notice, &errand->error)) {
        text_addf(&notice, "Not saved: %s. Your work is still open.", errand->error.message);
        return ask_for_name(editor, errand->path, text_string(&notice), how);
    }
    if (how & BOARD_IS_REAL) {
        document_make_real(&editor->document);
        editor_changed(editor, CHANGED_CLUSTER);
    }
    document_mark_saved(&editor->document, errand->path);
    message_set(editor->message, STYLE_GOOD, "Saved %s%s. %s", editor->document.path,
                how & BOARD_IS_REAL ? ", with the board as the real state"
                : has_more_than_found(&editor->document)
                    ? ": the cluster as found, and beside it your edits and plans"
                    : "",
                text_string(&notice));
    Dialog *dialog = NULL;
    if (how & LEAVING && notice.length) {
        dialog = dialog_new_page("Saved");
        page_add(&dialog->page, STYLE_PLAIN, "%s", text_string(&notice));
        dialog->cancel = accept_on_close;
    }
    return dialog;
}

static Dialog *write_to(Editor *editor, const char *path, int how)
{
    Saving *saving = alloc_array(1, sizeof *saving);
    *saving = (Saving){
        {write_work, .finish = finish_saving, .editor = editor, .path = alloc_string(path)}, how};
    return dialog_busy("Saving", &saving->errand);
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

static Dialog *save_to(Editor *editor, const char *path, int how)
{
    const bool own = is_own(&editor->document, path);
    if (own ? !document_changed_on_disk(&editor->document) : access(path, F_OK) != 0)
        return write_to(editor, path, how);
    Dialog *dialog =
        dialog_new_menu(own ? "Changed on disk" : "The file exists", editor, answer_overwrite);
    page_add(&dialog->page, STYLE_PLAIN, "%s %s", path,
             own ? "has changed on disk since it was opened or saved here." : "is there already.");
    menu_add(&dialog->menu, OTHER_NAME, "Save under another name")->key = 'a';
    menu_add(&dialog->menu, WRITE, "Overwrite it")->key = 'o';
    menu_add(&dialog->menu, CANCEL, "Cancel")->key = 'c';
    text_add(&dialog->path, path);
    dialog->argument = how;
    return dialog;
}

static bool submit_name(Dialog *dialog, Error *error)
{
    if (!*path_base(form_string(&dialog->form, PATH)))
        return error_set(error, ERROR_INPUT, "type a name for the file");
    AUTO_FREE char *path = path_expand(form_string(&dialog->form, PATH));
    const int how =
        (dialog->argument & LEAVING) | (dialog->form.fields[REAL_STATE].chosen ? BOARD_IS_REAL : 0);
    dialog->next = save_to(dialog->subject, path, how);
    return true;
}

static void explain_choice(Dialog *dialog)
{
    const Field *field = &dialog->form.fields[REAL_STATE];
    if (field->hidden || dialog->fault.length)
        return;
    page_add(&dialog->page, field->chosen ? STYLE_WARNING : STYLE_PLAIN,
             field->chosen
                 ? "The board replaces the cluster as found, and its steps count as done. Choose "
                   "this if they were carried out, or if you are building a scenario."
                 : "The edits and plans are saved beside it, and open again. Commands such as "
                   "'migplan plan' read only the real state.");
}

static Dialog *ask_for_name(Editor *editor, const char *offered, const char *fault, int how)
{
    Dialog *dialog =
        dialog_new_form("Save the scenario as", "Save", editor, explain_choice, submit_name);
    form_add_path(&dialog->form, "File", offered);
    Field *field = form_add_choice(&dialog->form, "Real state");
    field_add_choice(field, "the cluster as found", true);
    field_add_choice(field, "the board", how & BOARD_IS_REAL);
    field->hidden = board_proposing(editor->board) ||
                    (!field->chosen && plans_at(&editor->document, 0).saved.on_board);
    text_add(&dialog->fault, fault);
    dialog->argument = how;
    return dialog;
}

static Dialog *save_as(Editor *editor, int how)
{
    AUTO(text_free) Text name = {0};
    if (editor->document.path)
        text_add(&name, editor->document.path);
    else
        path_add_renamed(&name, editor->document.title, ".yaml");
    /* An empty cluster that has no file is a scenario that is being built. */
    if (!editor->document.path && !editor->document.found->workload_count &&
        !board_proposing(editor->board) && document_version(&editor->document)->edited &&
        !document_version(&editor->document)->plan.at)
        how |= BOARD_IS_REAL;
    return ask_for_name(editor, text_string(&name), "", how);
}

static Dialog *save(Editor *editor, int how)
{
    return editor->document.path ? save_to(editor, editor->document.path, how)
                                 : save_as(editor, how);
}

/* A proposal without a name is in no file, so saving would only seem to keep it. */
static bool may_save(Editor *editor)
{
    if (!board_proposing(editor->board) || plans_with_id(&editor->document, editor->proposal_id))
        return true;
    message_set(editor->message, STYLE_WARNING,
                "Accept the proposal with Enter first, or name it with b, or undo it with u.");
    return false;
}

Dialog *dialog_save(Editor *editor)
{
    return may_save(editor) ? save(editor, 0) : NULL;
}

Dialog *dialog_save_as(Editor *editor)
{
    return may_save(editor) ? save_as(editor, 0) : NULL;
}

static void answer_unsaved(Dialog *dialog, int answer)
{
    if (answer == WRITE)
        dialog->next = save(dialog->subject, LEAVING);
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
