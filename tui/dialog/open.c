/* Opening a scenario or a dump. */
#include <stdlib.h>
#include <string.h>

#include "core/io/disk/file.h"
#include "core/model/catalog.h"
#include "tui/dialog/dialogs.h"
#include "tui/input/path.h"

enum { PATH, MODEL, GPUS, CONFIG, ASSUME_FREE };

Dialog *dialog_open_loaded(Editor *editor, Loaded *loaded, const char *path)
{
    editor_open(editor, loaded->cluster, path_base(file_label(path)));
    struct stat status;
    if (!loaded->imported && strcmp(path, "-") != 0 && stat(path, &status) == 0 &&
        S_ISREG(status.st_mode))
        document_mark_saved(&editor->document, path);
    editor->document.notes = loaded->notes;
    *loaded = (Loaded){0};
    return editor->document.notes.length ? dialog_notes(editor) : NULL;
}

/* The fields that stand for the import flags appear once the path names a file. */
static void offer_flags(Dialog *dialog)
{
    char *path = path_expand(form_string(&dialog->form, PATH));
    struct stat status;
    const bool found = stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
    for (int field = MODEL; found && field < dialog->form.count; field++)
        dialog->form.fields[field].hidden = false;
    if (dialog->form.focus != PATH)
        page_add(&dialog->page, STYLE_PLAIN, "These are the flags of 'migplan import', for dumps.");
    free(path);
}

static bool submit_open(Dialog *dialog, Error *error)
{
    Editor *editor = dialog->subject;
    InputForm *form = &dialog->form;
    ImportOptions options = {.model = form->fields[MODEL].chosen ? form_string(form, MODEL) : NULL,
                             .config =
                                 *form_string(form, CONFIG) ? form_string(form, CONFIG) : NULL,
                             .assume_free = form->fields[ASSUME_FREE].chosen};
    if (!*form_string(form, PATH))
        return error_set(error, ERROR_INPUT, "type a file's name; Tab completes it");
    if (!form_integer(form, GPUS, 1, CLUSTER_MAX_GPUS, &options.gpus, error))
        return false;
    char *path = path_expand(form_string(form, PATH));
    Loaded loaded;
    const bool opened = load_files((const char *const[]){path}, 1, &options, &loaded, error);
    if (opened)
        dialog->next = dialog_open_loaded(editor, &loaded, path);
    free(path);
    return opened;
}

Dialog *dialog_open_file(Editor *editor)
{
    Dialog *dialog = dialog_new_form("Open a scenario or a cluster dump", "Open", editor,
                                     offer_flags, submit_open);
    InputForm *form = &dialog->form;
    form_add_path(form, "File", "");
    Field *model = form_add_choice(form, "--model");
    field_add_choice(model, "as the file says", true);
    for (int m = 0; m < catalog_count(); m++)
        field_add_choice(model, catalog_model(m)->name, false);
    form_add_text(form, "--gpus", "")->placeholder = "as the file says";
    form_add_text(form, "--config", "")->placeholder = "the only one";
    form_add_switch(form, "--assume-free", false);
    for (int field = MODEL; field < form->count; field++)
        form->fields[field].hidden = true;
    return dialog;
}
