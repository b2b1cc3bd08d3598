/* Writing the plan to a file. */
#include <stdlib.h>
#include <unistd.h>

#include "core/edit/assumed_changes.h"
#include "core/io/disk/file.h"
#include "core/write/export.h"
#include "core/write/report/phrases.h"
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
     "A change ticket in Markdown: the summary, a checklist by wave, and how to roll back."},
    {FORMAT_SCRIPT, "script", "-plan",
     "POSIX shell that carries the plan out with nvidia-smi. It only prints until told to act."},
    {FORMAT_MIG_PARTED, "mig-parted", "-mig-parted",
     "The final layout as a config for each node. mig-parted chooses its own starts."},
    {FORMAT_JSON, "json", "-plan", "What 'migplan plan --format json' prints."},
    {FORMAT_TEXT, "text", "-plan", "Before, after and the steps, drawn in plain text."},
};

static bool write_file(App *app, const char *path, const Text *contents, Error *error)
{
    if (!file_save(path, contents, error))
        return false;
    app_say(app, STYLE_GOOD, "Exported %s.", path);
    return true;
}

static void answer_overwrite(App *app, const Dialog *dialog, int overwrite)
{
    Error error;
    if (overwrite && !write_file(app, text_string(&dialog->path), &dialog->text, &error))
        app_say(app, STYLE_BAD, "Not exported: %s.", error.message);
}

static void ask_to_overwrite(App *app, const char *path, Text *contents)
{
    Dialog *dialog = dialog_open(app, DIALOG_MENU, "The file exists");
    page_add(&dialog->page, STYLE_PLAIN, "%s is there already.", path);
    menu_add(&dialog->menu, false, "Cancel")->key = 'c';
    menu_add(&dialog->menu, true, "Overwrite it")->key = 'o';
    text_add(&dialog->path, path);
    dialog->text = *contents;
    *contents = (Text){0};
    dialog->choose = answer_overwrite;
}

static bool no_route(const App *app, Error *error)
{
    Text why = {0};
    proposal_explain_no_route(app, &why);
    error_set(error, ERROR_INPUT, "%s", text_string(&why));
    text_free(&why);
    return false;
}

static bool submit_export(App *app, Dialog *dialog, Error *error)
{
    const ShownPlan shown = proposal_shown_plan(app);
    const Format format = formats[dialog->form.fields[FORMAT].chosen].format;
    if (!shown.plan)
        return no_route(app, error);
    if (!*path_base(form_string(&dialog->form, PATH)))
        return error_set(error, ERROR_INPUT, "type a name for the file");
    Text contents = {0};
    char *path = path_expand(form_string(&dialog->form, PATH));
    Text premises = {0};
    assumed_changes_describe(document_opened(&app->document), shown.cluster, NAMES_IN_FILE,
                             &premises);
    const Report report = {shown.cluster, shown.plan, .premises = text_string(&premises)};
    bool done = export_report(&report, format, &(TextStyle){.unabridged = true}, &contents, error);
    text_free(&premises);
    if (done && app->document.path && file_is_same(app->document.path, path))
        done = error_set(error, ERROR_INPUT, "that is the scenario's own file; choose another");
    else if (done && access(path, F_OK) == 0)
        ask_to_overwrite(app, path, &contents);
    else if (done)
        done = write_file(app, path, &contents, error);
    text_free(&contents);
    free(path);
    return done;
}

/* dialog->text holds the premises. */
static void update_export(App *app, Dialog *dialog)
{
    const int chosen = dialog->form.fields[FORMAT].chosen;
    Line *path = &dialog->form.fields[PATH].line;
    Text text = {0};
    if (path->offered) {
        path_add_renamed(&text, app->document.title, formats[chosen].suffix);
        text_add(&text, export_format_extension(formats[chosen].format));
        line_offer(path, text_string(&text));
        text_truncate(&text, 0);
    }
    page_add(&dialog->page, STYLE_PLAIN, "%s", formats[chosen].about);
    if (app_proposing(app) && document_rearranged(&app->document))
        page_add(&dialog->page, STYLE_WARNING,
                 "These steps start from the board as you changed it. To have your earlier moves "
                 "in them too, accept the proposal first.");
    const ShownPlan shown = proposal_shown_plan(app);
    if (shown.plan)
        phrase_warnings(
            &(Report){shown.cluster, shown.plan, .premises = text_string(&dialog->text)}, &text);
    if (text.length)
        page_add(&dialog->page, STYLE_WARNING, "%s", text_string(&text));
    text_free(&text);
}

void dialog_export(App *app)
{
    if (!app->shown.changed_count ||
        (!app_proposing(app) && document_version(&app->document)->no_plan)) {
        Error error;
        no_route(app, &error);
        app_say(app, STYLE_WARNING, "%s", error.message);
        return;
    }
    Dialog *dialog = dialog_open(app, DIALOG_FORM, "Export the plan");
    Field *format = form_add_choice(&dialog->form, "Format");
    for (int i = 0; i < COUNT_OF(formats); i++)
        field_add_choice(format, formats[i].label, i == 0);
    form_add_path(&dialog->form, "File", "");
    const Cluster *start = app_proposing(app) ? app->shown.cluster : app->document.running;
    assumed_changes_describe(document_opened(&app->document), start, NAMES_ON_SCREEN,
                             &dialog->text);
    dialog->verb = "Export";
    dialog->update = update_export;
    dialog->submit = submit_export;
    dialog_update(app);
}
