/* Writing the plan to a file. */
#include <stdlib.h>
#include <unistd.h>

#include "core/edit/assumed_changes.h"
#include "core/io/disk/file.h"
#include "core/model/short_names.h"
#include "core/write/export.h"
#include "core/write/report/notes.h"
#include "tui/board/describe.h"
#include "tui/dialog/busy.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/proposal.h"
#include "tui/input/path.h"

enum { FORMAT, PATH };
enum { NAMES_ON_SCREEN = 2, NAMES_IN_FILE = 100 };

static const struct {
    Format format;
    const char *label;
    const char *suffix;
    const char *about;
} formats[] = {
    {FORMAT_MARKDOWN, "runbook", "-runbook",
     "A change ticket in Markdown: the summary, a checklist by wave with the commands of kubectl, "
     "scontrol or nvidia-smi, and how to roll back."},
    {FORMAT_SCRIPT, "script", "-plan",
     "POSIX shell that carries the plan out: with kubectl or scontrol where those manage the "
     "nodes, and else with nvidia-smi. It only prints until told to act."},
    {FORMAT_MIG_PARTED, "mig-parted", "-mig-parted",
     "The final layout as a config for each node. mig-parted chooses its own starts."},
    {FORMAT_JSON, "json", "-plan", "What 'migplan plan --format json' prints."},
    {FORMAT_TEXT, "text", "-plan", "Before, after and the steps, drawn in plain text."},
    {FORMAT_CONFIG_MAP, "configmap", "-configmap",
     "The config of mig-parted in a ConfigMap, for the GPU Operator's MIG manager."},
};

static bool write_file(Editor *editor, const char *path, const Text *contents, Error *error)
{
    if (!file_save(path, contents, error))
        return false;
    message_set(editor->message, STYLE_GOOD, "Exported %s.", path);
    return true;
}

static void answer_overwrite(Dialog *dialog, int overwrite)
{
    Editor *editor = dialog->subject;
    Error error;
    if (overwrite && !write_file(editor, text_string(&dialog->path), &dialog->text, &error))
        message_set(editor->message, STYLE_BAD, "Not exported: %s.", error.message);
}

static Dialog *ask_to_overwrite(Editor *editor, const char *path, Text *contents)
{
    Dialog *dialog = dialog_new_menu("The file exists", editor, answer_overwrite);
    page_add(&dialog->page, STYLE_PLAIN, "%s is there already.", path);
    menu_add(&dialog->menu, false, "Cancel")->key = 'c';
    menu_add(&dialog->menu, true, "Overwrite it")->key = 'o';
    text_add(&dialog->path, path);
    dialog->text = *contents;
    *contents = (Text){0};
    return dialog;
}

static bool fail_without_plan(ShownPlan shown, Error *error)
{
    AUTO(text_free) Text why = {0};
    describe_no_plan(shown, &why);
    error_set(error, ERROR_INPUT, "%s", text_string(&why));
    return false;
}

static bool write_export(Errand *errand)
{
    const Editor *editor = errand->editor;
    const ShownPlan shown = proposal_shown_plan(editor);
    const Format format = formats[errand->form->form.fields[FORMAT].chosen].format;
    AUTO(text_free) Text assumed = {0};
    assumed_changes_describe(editor->document.found, shown.cluster, NAMES_IN_FILE, &assumed);
    const Report report = {shown.cluster, shown.plan, .assumed_changes = text_string(&assumed),
                           .remedies = &shown.notes->remedies};
    return export_report(&report, format, &(TextStyle){.unabridged = true}, &errand->text,
                         &errand->error);
}

static Dialog *finish_export(Errand *errand)
{
    if (access(errand->path, F_OK) == 0)
        return ask_to_overwrite(errand->editor, errand->path, &errand->text);
    errand->failed = !write_file(errand->editor, errand->path, &errand->text, &errand->error);
    return NULL;
}

static bool submit_export(Dialog *dialog, Error *error)
{
    Editor *editor = dialog->subject;
    const ShownPlan shown = proposal_shown_plan(editor);
    if (!shown.plan)
        return fail_without_plan(shown, error);
    if (!*path_base(form_string(&dialog->form, PATH)))
        return error_set(error, ERROR_INPUT, "type a name for the file");
    char *path = path_expand(form_string(&dialog->form, PATH));
    if (editor->document.path && file_is_same(editor->document.path, path)) {
        free(path);
        return error_set(error, ERROR_INPUT, "that is the scenario's own file; choose another");
    }
    const Errand errand = {write_export, .finish = finish_export, .editor = editor,
                           .form = dialog_take(dialog), .path = path};
    dialog->next = dialog_busy("Exporting", alloc_copy(&errand, 1, sizeof errand));
    return true;
}

/* dialog->text holds the assumed changes. */
static void update_export(Dialog *dialog)
{
    Editor *editor = dialog->subject;
    const int chosen = dialog->form.fields[FORMAT].chosen;
    Line *path = &dialog->form.fields[PATH].line;
    AUTO(text_free) Text text = {0};
    if (path->offered) {
        path_add_renamed(&text, editor->document.title, formats[chosen].suffix);
        text_add(&text, export_format_extension(formats[chosen].format));
        line_offer(path, text_string(&text));
        text_truncate(&text, 0);
    }
    page_add(&dialog->page, STYLE_PLAIN, "%s", formats[chosen].about);
    if (board_proposing(editor->board) && document_rearranged(&editor->document))
        page_add(&dialog->page, STYLE_WARNING,
                 "These steps start from the board as you changed it. To have your earlier moves "
                 "in them too, accept the proposal first.");
    const ShownPlan shown = proposal_shown_plan(editor);
    if (shown.plan)
        notes_join_warnings(
            &(Report){shown.cluster, shown.plan, .assumed_changes = text_string(&dialog->text)},
            &text);
    short_names_in(shown.cluster, &text);
    if (text.length)
        page_add(&dialog->page, STYLE_WARNING, "%s", text_string(&text));
}

Dialog *dialog_export(Editor *editor)
{
    const ShownPlan shown = proposal_shown_plan(editor);
    if (!shown.wanted || shown.failure) {
        Text why = {0};
        describe_no_plan(shown, &why);
        message_take(editor->message, STYLE_WARNING, &why);
        return NULL;
    }
    Dialog *dialog =
        dialog_new_form("Export the plan", "Export", editor, update_export, submit_export);
    Field *format = form_add_choice(&dialog->form, "Format");
    for (int i = 0; i < COUNT_OF(formats); i++)
        field_add_choice(format, formats[i].label, i == 0);
    form_add_path(&dialog->form, "File", "");
    assumed_changes_describe(editor->document.found, shown.cluster, NAMES_ON_SCREEN, &dialog->text);
    return dialog;
}
