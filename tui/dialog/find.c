/* Getting about a large fleet: search, filter, and moving a workload to a GPU out of sight. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tui/app/advice.h"
#include "tui/app/cursor.h"
#include "tui/app/lift.h"
#include "tui/dialog/dialogs.h"
#include "tui/view/board_view.h"
#include "tui/view/report.h"

enum { SHOW, NODE, MODEL, SORT };

static bool submit_search(App *app, Dialog *dialog, Error *error)
{
    (void)error;
    char *query = form_trimmed(&dialog->form, 0);
    text_truncate(&app->search, 0);
    text_add(&app->search, query);
    free(query);
    cursor_find(app);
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
    Filter *filter = &app->listing.filter;
    filter->show = (Show)form->fields[SHOW].chosen;
    snprintf(filter->node, sizeof filter->node, "%s", form_string(form, NODE));
    snprintf(filter->model, sizeof filter->model, "%s",
             form->fields[MODEL].chosen ? form_string(form, MODEL) : "");
    app->listing.sort = (Sort)form->fields[SORT].chosen;
    listing_update(&app->listing, &app->scene);
    cursor_settle(app);
    page_add(&dialog->page, STYLE_PLAIN, "%d of %d GPUs", app->listing.count,
             app->scene.cluster->gpu_count);
}

static bool submit_filter(App *app, Dialog *dialog, Error *error)
{
    (void)dialog;
    if (!app->listing.count)
        return error_set(error, ERROR_INPUT, "no GPU passes this filter; Esc clears it");
    cursor_to_slot(app, (Slot){app->listing.gpus[0], 0});
    return true;
}

void dialog_filter(App *app)
{
    const Cluster *cluster = app->scene.cluster;
    const Filter *filter = &app->listing.filter;
    Dialog *dialog = dialog_open(app, DIALOG_FORM, "Filter and sort the GPUs");
    Field *field = form_add_choice(&dialog->form, "Show");
    for (Show show = 0; show < SHOW_COUNT; show++)
        field_add_choice(field, listing_show_name(show), show == filter->show);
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
        field_add_choice(field, listing_sort_name(sort), sort == app->listing.sort);
    dialog->verb = "Keep";
    dialog->cancel_verb = "Show all";
    dialog->update = apply_filter;
    dialog->submit = submit_filter;
    dialog->cancel = board_view_clear;
    dialog_update(app);
}

static int best_first(const void *a, const void *b)
{
    const int order = advice_compare(a, b);
    return order ? order : ((const Advice *)a)->slot.gpu - ((const Advice *)b)->slot.gpu;
}

static void list_slots(const App *app, Menu *menu)
{
    const Cluster *cluster = app->scene.cluster;
    const int workload = app->lift.workload;
    Advice *slots = alloc_array(cluster->gpu_count, sizeof *slots);
    int count = 0;
    for (int g = 0; g < cluster->gpu_count; g++) {
        slots[count] = advice_on_gpu(&app->scene.board, workload, g);
        count += !slot_pending(slots[count].slot) &&
                 !slot_equal(slots[count].slot, app->scene.at[workload]);
    }
    qsort(slots, count, sizeof *slots, best_first);
    Text place = {0};
    Text why = {0};
    for (int i = 0; i < count; i++) {
        const Advice *slot = &slots[i];
        /* They are sorted, so most are as good as the one before, and for the same reasons. */
        if (i == 0 || advice_compare(slot, slot - 1) || slot->still_fits != slot[-1].still_fits) {
            text_truncate(&why, 0);
            advice_explain(slot, &why);
        }
        text_truncate(&place, 0);
        report_slot(cluster, slot->slot, &place);
        menu_add(menu, slot->slot.gpu, "%s", text_string(&place))->detail =
            alloc_string(text_string(&why));
    }
    text_free(&place);
    text_free(&why);
    free(slots);
}

static void move_to(App *app, const Dialog *dialog, int gpu)
{
    (void)dialog;
    cursor_to_slot(app, advice_on_gpu(&app->scene.board, app->lift.workload, gpu).slot);
    lift_drop(app);
}

void dialog_move_to(App *app)
{
    if (!app_lifting(app) && !lift_begin(app, HOLD_KEYS))
        return;
    Text title = {0};
    text_addf(&title, "Move %s to: the best slot of each GPU, best first",
              app->scene.cluster->workloads[app->lift.workload].name);
    Dialog *dialog = dialog_open(app, DIALOG_SEARCHED_MENU, text_string(&title));
    text_free(&title);
    list_slots(app, &dialog->menu);
    dialog->choose = move_to;
    dialog->cancel = lift_cancel;
    if (!dialog->menu.count) {
        dialog_close(app);
        lift_cancel(app);
        app_say(app, STYLE_WARNING, "No other GPU has a legal slot for it.");
    }
}
