/* Finding things in a large fleet: search, filter and sort. */
#include <stdio.h>
#include <string.h>

#include "tui/board/cursor.h"
#include "tui/board/display.h"
#include "tui/dialog/dialogs.h"

/* A field for each of `asked` begins at NAMES. */
enum { SHOW, NAMES, MODEL = NAMES + FACET_COUNT, SORT };

static const struct {
    Facet facet;
    const char *label;
} asked[FACET_COUNT] = {{FACET_NODE, "Node"},
                        {FACET_SERVICE, "Service"},
                        {FACET_NAMESPACE, "Namespace"},
                        {FACET_ZONE, "Zone"},
                        {FACET_POOL, "Pool"}};

static bool submit_search(Dialog *dialog, Error *error)
{
    BoardState *board = dialog->subject;
    (void)error;
    AUTO_FREE char *query = form_trimmed(&dialog->form, 0);
    text_add(text_clear(&board->search), query);
    search_first(board);
    return true;
}

Dialog *dialog_search(BoardState *board)
{
    Dialog *dialog = dialog_new_form("Search", "Find", board, NULL, submit_search);
    form_add_text(&dialog->form, "Find", text_string(&board->search))->placeholder =
        "a workload, a profile, a node or NODE/N";
    return dialog;
}

/* The board follows the form as it changes. */
static void apply_filter(Dialog *dialog)
{
    BoardState *board = dialog->subject;
    const InputForm *form = &dialog->form;
    Filter *filter = &board->list.filter;
    filter->show = (Show)form->fields[SHOW].chosen;
    for (int i = 0; i < FACET_COUNT; i++) {
        AUTO_FREE char *typed = form_trimmed(form, NAMES + i);
        snprintf(filter->names[asked[i].facet], sizeof *filter->names, "%s", typed);
    }
    snprintf(filter->model, sizeof filter->model, "%s",
             form->fields[MODEL].chosen ? form_string(form, MODEL) : "");
    board->list.sort = (Sort)form->fields[SORT].chosen;
    display_relist(board);
    page_add(&dialog->page, STYLE_PLAIN, "%d of %d GPUs", board->list.count,
             board->shown.cluster->gpu_count);
    if (form->focus < NAMES || form->focus >= MODEL)
        return;
    const Facet facet = asked[form->focus - NAMES].facet;
    Text names = {0};
    facet_add_names(board->shown.cluster, facet, filter->names[facet], &names);
    page_take(&dialog->page, NULL, STYLE_MUTED, &names);
}

static void clear_filter(Dialog *dialog)
{
    display_all_gpus(dialog->subject);
}

static bool submit_filter(Dialog *dialog, Error *error)
{
    BoardState *board = dialog->subject;
    if (!board->list.count)
        return error_set(error, ERROR_INPUT, "no GPU passes this filter; Esc clears it");
    cursor_to_slot(board, slot_at(board->list.gpus[0], 0));
    return true;
}

Dialog *dialog_filter(BoardState *board)
{
    const Cluster *cluster = board->shown.cluster;
    const Filter *filter = &board->list.filter;
    Dialog *dialog =
        dialog_new_form("Filter and sort the GPUs", "Keep", board, apply_filter, submit_filter);
    Field *field = form_add_choice(&dialog->form, "Show");
    for (Show show = 0; show < SHOW_COUNT; show++)
        field_add_choice(field, gpu_list_show_name(show), show == filter->show);
    for (int i = 0; i < FACET_COUNT; i++) {
        const char *typed = filter->names[asked[i].facet];
        field = form_add_text(&dialog->form, asked[i].label, typed);
        field->placeholder = "any part of its name";
        field->hidden = !*typed && !facet_is_used(cluster, asked[i].facet);
    }
    field = form_add_choice(&dialog->form, "Model");
    field_add_choice(field, "any", true);
    for (int m = 0; m < cluster->registry->model_count; m++) {
        const char *name = cluster->registry->models[m]->name;
        if (cluster_cards(cluster, cluster->models_present) >> m & 1)
            field_add_choice(field, name, strcmp(name, filter->model) == 0);
    }
    field = form_add_choice(&dialog->form, "Sort");
    for (Sort sort = 0; sort < SORT_COUNT; sort++)
        field_add_choice(field, gpu_list_sort_name(sort), sort == board->list.sort);
    dialog->cancel_verb = "Show all";
    dialog->cancel = clear_filter;
    return dialog;
}

static void narrow_services(Dialog *dialog)
{
    services_view_narrow(dialog->subject, form_string(&dialog->form, 0));
}

static void list_all_services(Dialog *dialog)
{
    services_view_narrow(dialog->subject, "");
}

static bool keep_narrowed(Dialog *dialog, Error *error)
{
    const ServicesView *view = dialog->subject;
    return view->count ||
           error_set(error, ERROR_INPUT, "no service has such a name; Esc lists all");
}

Dialog *dialog_find_service(ServicesView *view)
{
    Dialog *dialog = dialog_new_form("Find services", "Keep", view, narrow_services, keep_narrowed);
    form_add_text(&dialog->form, "Name", view->query)->placeholder = "any part of it";
    dialog->cancel_verb = "Show all";
    dialog->cancel = list_all_services;
    return dialog;
}
