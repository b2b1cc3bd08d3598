/* Saving, and the questions that keep work from being lost. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/io/scenario/save.h"
#include "tui/dialog/dialogs.h"
#include "tui/input/path.h"

enum { WRITE, OTHER_NAME, DISCARD, CANCEL };

static void ask_for_name(App *app, const char *offered, const char *fault, Then *then);

/* A failure leads back to the name, so that the work can go somewhere else. */
static void write_to(App *app, const char *path, Then *then)
{
    Text notice = {0};
    Error error;
    if (!scenario_save(document_cluster(&app->document), path, &notice, &error)) {
        text_truncate(&notice, 0);
        text_addf(&notice, "Not saved: %s. Your work is still open.", error.message);
        ask_for_name(app, path, text_string(&notice), then);
        text_free(&notice);
        return;
    }
    document_mark_saved(&app->document, path);
    app_say(app, STYLE_GOOD, "Saved %s. %s%s", app->document.path,
            document_rearranged(&app->document)
                ? "It holds the board, not the steps to it: e exports those. "
                : "",
            text_string(&notice));
    if (then && notice.length) {
        Dialog *dialog = dialog_open(app, DIALOG_PAGE, "Saved");
        page_add(&dialog->page, STYLE_PLAIN, "%s", text_string(&notice));
        dialog->cancel = then;
    } else if (then) {
        then(app);
    }
    text_free(&notice);
}

static void answer_overwrite(App *app, const Dialog *dialog, int answer)
{
    if (answer == WRITE)
        write_to(app, text_string(&dialog->path), dialog->then);
    else if (answer == OTHER_NAME)
        ask_for_name(app, text_string(&dialog->path), "", dialog->then);
}

static void save_to(App *app, const char *path, Then *then)
{
    const bool own = app->document.path && strcmp(path, app->document.path) == 0;
    if (own ? !document_changed_on_disk(&app->document) : access(path, F_OK) != 0) {
        write_to(app, path, then);
        return;
    }
    Dialog *dialog = dialog_open(app, DIALOG_MENU, own ? "Changed on disk" : "The file exists");
    page_add(&dialog->page, STYLE_PLAIN, "%s %s", path,
             own ? "has changed on disk since it was opened or saved here." : "is there already.");
    menu_add(&dialog->menu, OTHER_NAME, "Save under another name")->key = 'a';
    menu_add(&dialog->menu, WRITE, "Overwrite it")->key = 'o';
    menu_add(&dialog->menu, CANCEL, "Cancel")->key = 'c';
    text_add(&dialog->path, path);
    dialog->then = then;
    dialog->choose = answer_overwrite;
}

static bool submit_name(App *app, Dialog *dialog, Error *error)
{
    if (!*path_base(form_string(&dialog->form, 0)))
        return error_set(error, ERROR_INPUT, "type a name for the file");
    char *path = path_expand(form_string(&dialog->form, 0));
    save_to(app, path, dialog->then);
    free(path);
    return true;
}

static void ask_for_name(App *app, const char *offered, const char *fault, Then *then)
{
    Dialog *dialog = dialog_open(app, DIALOG_FORM, "Save the scenario as");
    form_add_path(&dialog->form, "File", offered);
    text_add(&dialog->fault, fault);
    dialog->verb = "Save";
    dialog->then = then;
    dialog->submit = submit_name;
    dialog_update(app);
}

static void save_as_then(App *app, Then *then)
{
    Text name = {0};
    if (app->document.path)
        text_add(&name, app->document.path);
    else
        path_add_renamed(&name, app->document.title, ".yaml");
    ask_for_name(app, text_string(&name), "", then);
    text_free(&name);
}

static void save_then(App *app, Then *then)
{
    if (app->document.path)
        save_to(app, app->document.path, then);
    else
        save_as_then(app, then);
}

void dialog_save(App *app)
{
    if (app_proposing(app))
        app_say(app, STYLE_WARNING, "Accept the proposal with Enter first, or undo it with u.");
    else
        save_then(app, NULL);
}

void dialog_save_as(App *app)
{
    save_as_then(app, NULL);
}

static void answer_unsaved(App *app, const Dialog *dialog, int answer)
{
    if (answer == WRITE)
        save_then(app, dialog->then);
    else if (answer == DISCARD)
        dialog->then(app);
}

void dialog_keep_work_then(App *app, Then *then)
{
    if (!app->document.modified) {
        then(app);
        return;
    }
    Dialog *dialog = dialog_open(app, DIALOG_MENU, "Unsaved changes");
    page_add(&dialog->page, STYLE_PLAIN, "%s has changes that are not saved.", app->document.title);
    menu_add(&dialog->menu, WRITE, "Save them")->key = 's';
    menu_add(&dialog->menu, DISCARD, "Discard them")->key = 'd';
    menu_add(&dialog->menu, CANCEL, "Cancel")->key = 'c';
    dialog->then = then;
    dialog->choose = answer_unsaved;
}
