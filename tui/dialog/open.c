/* Opening a scenario or a dump, alone or under the open plans. */
#include <stdlib.h>
#include <string.h>

#include "core/io/disk/file.h"
#include "core/model/catalog.h"
#include "tui/dialog/busy.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/plans.h"
#include "tui/input/path.h"

enum { PATH, MODEL, GPUS, CONFIG, ASSUME_FREE };

/* Takes over what was loaded from `path`. */
static void make_document(Document *document, Loaded *loaded, const char *path)
{
    plans_open(document, loaded->cluster, &loaded->plans, path_base(file_label(path)));
    struct stat status;
    if (!loaded->imported && !loaded->carried && strcmp(path, "-") != 0 &&
        stat(path, &status) == 0 && S_ISREG(status.st_mode))
        document_mark_saved(document, path);
    /* Saving then asks for a name, since the file has the only copy of the earlier cluster. */
    if (loaded->carried)
        document_mark_unsaved(document, NULL);
    document->notes = loaded->notes;
    *loaded = (Loaded){0};
}

static Dialog *show_document(Editor *editor, Document *opened, bool carried)
{
    const Document *document = &editor->document;
    editor_replace(editor, opened, carried && opened->plan_count ? CHANGED_DUMP : CHANGED_DOCUMENT);
    bool judged = false;
    for (int i = 0; i < document->plan_count; i++)
        judged |= document->plans[i].saved.standing != STANDING_NONE;
    if (carried && !document->plan_count)
        message_set(editor->message, STYLE_PLAIN,
                    "This is the fresh dump, with any edits of yours.");
    else if (!carried && (document->plan_count || document_version(document)->plan.at))
        message_set(editor->message, STYLE_ACCENT,
                    "Replayed the saved work. B lists the plans, W checks them on a fresh dump.");
    else if (!carried && document->found->description)
        message_set(editor->message, STYLE_ACCENT, "%s", document->found->description);
    return judged || document->notes.length ? dialog_notes(editor) : NULL;
}

Dialog *dialog_open_loaded(Editor *editor, Loaded *loaded, const char *path)
{
    const bool carried = loaded->carried;
    Document opened = {0};
    make_document(&opened, loaded, path);
    return show_document(editor, &opened, carried);
}

/* The fields that stand for the import flags appear once the path names a file. */
static void offer_flags(Dialog *dialog)
{
    AUTO_FREE char *path = path_expand(form_string(&dialog->form, PATH));
    struct stat status;
    const bool found = stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
    for (int field = MODEL; found && field < dialog->form.count; field++)
        dialog->form.fields[field].hidden = false;
    if (dialog->argument)
        page_add(&dialog->page, STYLE_PLAIN,
                 "The dump becomes the cluster as found. Your edits are made again, and each plan "
                 "is replayed. No file changes until you save.");
    if (dialog->form.focus != PATH)
        page_add(&dialog->page, STYLE_PLAIN, "These are the flags of 'migplan import', for dumps.");
}

typedef struct {
    Errand errand; /* for a fresh dump, its text is the open work */
    ImportOptions options;
    char *title; /* of the open work, or NULL if that is closed */
    Document opened;
} Opening;

static bool write_work(Errand *errand)
{
    plans_write(&errand->editor->document, false, &errand->text);
    return true;
}

static bool read_file(Errand *errand)
{
    Opening *opening = (Opening *)errand;
    const char *const paths[] = {opening->title ? opening->title : errand->path, errand->path};
    Loaded loaded;
    if (!load_work(paths, opening->title ? 2 : 1, opening->title ? &errand->text : NULL,
                   &opening->options, &loaded, &errand->error))
        return false;
    make_document(&opening->opened, &loaded, opening->title ? "-" : errand->path);
    return true;
}

static Dialog *finish_opening(Errand *errand)
{
    Opening *opening = (Opening *)errand;
    if (opening->title) {
        free(opening->opened.title);
        opening->opened.title = alloc_string(opening->title);
    }
    return show_document(errand->editor, &opening->opened, opening->title);
}

static void release_opening(Errand *errand)
{
    free(((Opening *)errand)->title);
    document_close(&((Opening *)errand)->opened);
}

/* dialog->argument is whether the open work is carried over to the file. */
static bool submit_open(Dialog *dialog, Error *error)
{
    Editor *editor = dialog->subject;
    const InputForm *form = &dialog->form;
    int gpus = 0;
    if (!*form_string(form, PATH))
        return error_set(error, ERROR_INPUT, "type a file's name; Tab completes it");
    if (!form_integer(form, GPUS, 1, CLUSTER_MAX_GPUS, &gpus, error))
        return false;
    const bool carries = dialog->argument;
    Opening *opening = alloc_array(1, sizeof *opening);
    *opening = (Opening){{carries ? write_work : NULL, read_file, finish_opening, release_opening,
                          editor, .path = path_expand(form_string(form, PATH))},
                         {.model = form->fields[MODEL].chosen ? form_string(form, MODEL) : NULL,
                          .policy = editor->policy,
                          .gpus = gpus,
                          .config = *form_string(form, CONFIG) ? form_string(form, CONFIG) : NULL,
                          .assume_free = form->fields[ASSUME_FREE].chosen},
                         .title = carries ? alloc_string(editor->document.title) : NULL};
    opening->errand.form = dialog_take(dialog);
    dialog->next = dialog_busy("Opening", &opening->errand);
    return true;
}

static Dialog *ask_for_file(Editor *editor, const char *title, const char *verb)
{
    Dialog *dialog = dialog_new_form(title, verb, editor, offer_flags, submit_open);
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

Dialog *dialog_open_file(Editor *editor)
{
    return ask_for_file(editor, "Open a scenario or a cluster dump", "Open");
}

Dialog *dialog_fresh_dump(Editor *editor)
{
    Dialog *dialog = ask_for_file(editor, "Check the plans against a fresh dump", "Check");
    dialog->argument = true;
    return dialog;
}
