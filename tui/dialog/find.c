/* Getting about a large fleet: search, filter and sort. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tui/board/cursor.h"
#include "tui/board/search.h"
#include "tui/dialog/dialogs.h"
#include "tui/view/board_view.h"

enum { SHOW, NODE, MODEL, SORT };

static bool submit_search(App *app, Dialog *dialog, Error *error)
{
    (void)error;
    char *query = form_trimmed(&dialog->form, 0);
    text_truncate(&app->search, 0);
    text_add(&app->search, query);
    free(query);
    search_first(app);
    return true;
}

void dialog_search(App *app)
{
    Dialog *dialog = dialog_open(app, DIALOG_FORM, "Search");
    form_add_text(&dialog->form, "Find", text_string(&app->search))->placeholder =
        "a workload, a profile, a node or NODE/N";
    dialog->verb = "Find";
    dialog->submit = submit_search;
}

/* The board follows the form as it changes. */
static void apply_filter(App *app, Dialog *dialog)
{
    const InputForm *form = &dialog->form;
    Filter *filter = &app->list.filter;
    filter->show = (Show)form->fields[SHOW].chosen;
    snprintf(filter->node, sizeof filter->node, "%s", form_string(form, NODE));
    snprintf(filter->model, sizeof filter->model, "%s",
             form->fields[MODEL].chosen ? form_string(form, MODEL) : "");
    app->list.sort = (Sort)form->fields[SORT].chosen;
    app_relist(app);
    page_add(&dialog->page, STYLE_PLAIN, "%d of %d GPUs", app->list.count,
             app->shown.cluster->gpu_count);
}

static bool submit_filter(App *app, Dialog *dialog, Error *error)
{
    (void)dialog;
    if (!app->list.count)
        return error_set(error, ERROR_INPUT, "no GPU passes this filter; Esc clears it");
    cursor_to_slot(app, (Slot){app->list.gpus[0], 0});
    return true;
}

void dialog_filter(App *app)
{
    const Cluster *cluster = app->shown.cluster;
    const Filter *filter = &app->list.filter;
    Dialog *dialog = dialog_open(app, DIALOG_FORM, "Filter and sort the GPUs");
    Field *field = form_add_choice(&dialog->form, "Show");
    for (Show show = 0; show < SHOW_COUNT; show++)
        field_add_choice(field, gpu_list_show_name(show), show == filter->show);
    form_add_text(&dialog->form, "Node", filter->node)->placeholder = "any part of its name";
    field = form_add_choice(&dialog->form, "Model");
    field_add_choice(field, "any", true);
    for (int m = 0; m < cluster->registry->model_count; m++) {
        const char *name = cluster->registry->models[m]->name;
        if (cluster->models_present >> m & 1)
            field_add_choice(field, name, strcmp(name, filter->model) == 0);
    }
    field = form_add_choice(&dialog->form, "Sort");
    for (Sort sort = 0; sort < SORT_COUNT; sort++)
        field_add_choice(field, gpu_list_sort_name(sort), sort == app->list.sort);
    dialog->verb = "Keep";
    dialog->cancel_verb = "Show all";
    dialog->update = apply_filter;
    dialog->submit = submit_filter;
    dialog->cancel = board_view_clear;
    dialog_update(app);
}
