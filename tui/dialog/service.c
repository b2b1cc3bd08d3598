/* Making a service, and editing its limits. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "core/model/short_names.h"
#include "tui/board/cursor.h"
#include "tui/board/describe.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/edits.h"

/* A field for each Level begins at PER_GPU. */
enum { NAME, MEMBERS, PER_GPU, SURGE = PER_GPU + LEVEL_COUNT, UNAVAILABLE, PRIORITY, ONLY_ON };
enum { MOST_NAMED = 8 };

static const char *const help[] = {
    [NAME] = "Name another service to join it, or none to leave this one.",
    [MEMBERS] = "Nothing becomes a replica by its name alone.",
    [PER_GPU + LEVEL_GPU] = "No step puts more replicas than this on one GPU.",
    [PER_GPU + LEVEL_NODE] = "No step puts more replicas than this on one node.",
    [PER_GPU + LEVEL_ZONE] = "No step puts more replicas than this in one zone.",
    [SURGE] = "The most replicas that move in one wave. With 0, none may.",
    [UNAVAILABLE] = "The most replicas that are stopped at once, where downtime is allowed.",
    [PRIORITY] = "Pending replicas of a higher priority are placed first.",
    [ONLY_ON] = "New instances go only to these zones, pools, nodes or GPUs, between commas.",
};

/* The dialog keeps the selection, and has in `argument` the replicas to add at the end. */
static int workload_of(const Dialog *dialog)
{
    return cursor_workload(((const Editor *)dialog->subject)->board);
}

/* Whether the name is empty or another service's, so that the limits are not this form's to set. */
static bool only_joins(const Dialog *dialog, const Cluster *cluster)
{
    AUTO_FREE char *name = form_trimmed(&dialog->form, NAME);
    const int named = cluster_find_service(cluster, name);
    return !*name ||
           (named != NO_SERVICE && named != cluster->workloads[workload_of(dialog)].service);
}

/* dialog->text lists the workloads that look alike. */
static void update_service(Dialog *dialog)
{
    const Cluster *cluster = ((Editor *)dialog->subject)->board->shown.cluster;
    const int workload = workload_of(dialog);
    InputForm *form = &dialog->form;
    const bool joins = only_joins(dialog, cluster);
    for (int field = PER_GPU; field <= ONLY_ON; field++)
        form->fields[field].hidden = joins;
    if (dialog->argument)
        page_add(&dialog->page, STYLE_WARNING, "%s has no service, and scaling needs one.",
                 short_workload(cluster, workload, ANY_WIDTH));
    if (dialog->text.length)
        page_add(&dialog->page, STYLE_PLAIN, "Alike in name and size: %s.",
                 text_string(&dialog->text));
    page_add(&dialog->page, STYLE_MUTED, "%s", help[form->focus]);
}

static bool read_only_on(Cluster *cluster, const char *typed, int *list, Error *error)
{
    AUTO_FREE int *labels = alloc_array(strlen(typed), sizeof *labels);
    int count = 0;
    bool known = true;
    for (char *name; known && (name = form_next_name(&typed)); free(name)) {
        Area area;
        known = short_find_area(cluster, name, &area, error);
        AUTO(text_free) Text whole = {0};
        if (known) {
            area_add_name(cluster, area, &whole);
            labels[count++] = registry_add_label(cluster->registry, whole.bytes);
        }
    }
    *list = count ? registry_add_list(cluster->registry, labels, count) : NO_LIST;
    return known;
}

static bool read_limits(const InputForm *form, Cluster *cluster, Service *service, Error *error)
{
    service->max_per[LEVEL_GPU] = service->max_per[LEVEL_NODE] = service->max_per[LEVEL_ZONE] =
        service->max_surge = service->max_unavailable = NO_LIMIT;
    service->priority = 0;
    bool read = true;
    for (Level level = 0; read && level < LEVEL_COUNT; level++)
        read = form_integer(form, PER_GPU + (int)level, 1, CLUSTER_MAX_WORKLOADS,
                            &service->max_per[level], error);
    return read &&
           form_integer(form, SURGE, 0, CLUSTER_MAX_WORKLOADS, &service->max_surge, error) &&
           form_integer(form, UNAVAILABLE, 0, CLUSTER_MAX_WORKLOADS, &service->max_unavailable,
                        error) &&
           form_integer(form, PRIORITY, INT_MIN, INT_MAX, &service->priority, error) &&
           (form->fields[ONLY_ON].line.offered ||
            read_only_on(cluster, form_string(form, ONLY_ON), &service->only_on, error));
}

static bool change_service(const Dialog *dialog, WhatIf *edit, const char *name, Error *error)
{
    Cluster *cluster = edit->board;
    const int workload = workload_of(dialog);
    const int old = cluster->workloads[workload].service;
    const bool joins = only_joins(dialog, cluster);
    if (!*name && dialog->argument)
        return error_set(error, ERROR_INPUT, "type a name for the service");
    if (!joins && old != NO_SERVICE)
        cluster->services[old].name = registry_string(cluster->registry, name);
    if (!replicas_join(edit, workload, name, error))
        return false;
    const int service = cluster->workloads[workload].service;
    for (int w = 0; dialog->form.fields[MEMBERS].chosen && w < cluster->workload_count; w++) {
        if (replicas_look_alike(cluster, workload, w))
            cluster->workloads[w].service = service;
    }
    return joins || read_limits(&dialog->form, cluster, &cluster->services[service], error);
}

static void say_changed(Editor *editor, int workload)
{
    const PlacementInfo *info = &editor->board->shown;
    const Service *service = cluster_service(info->cluster, workload);
    Text text = {0};
    if (service)
        text_addf(&text, "The service %s has %s", service->name,
                  count_text(replicas_count(info->cluster, workload), "replica").text);
    else
        text_addf(&text, "%s has no service", info->cluster->workloads[workload].name);
    text_add(&text, info->metrics.crowding
                        ? ". Some replicas are over a limit: the goal spread, under R, moves them."
                        : ".");
    message_take(editor->message, info->metrics.crowding ? STYLE_WARNING : STYLE_PLAIN, &text);
}

static bool submit_service(Dialog *dialog, Error *error)
{
    Editor *editor = dialog->subject;
    const int workload = workload_of(dialog);
    AUTO(whatif_free) WhatIf edit = editor_whatif(editor);
    AUTO_FREE char *name = form_trimmed(&dialog->form, NAME);
    const bool valid = change_service(dialog, &edit, name, error);
    if (valid && !cluster_equal(edit.board, editor->board->shown.cluster)) {
        editor_commit_whatif(editor, &edit, "the service of", edit.board->workloads[workload].name);
        cursor_to_workload(editor->board, workload);
        say_changed(editor, workload);
        if (dialog->argument)
            edits_scale(editor, dialog->argument);
    }
    return valid;
}

static void list_alike(const Cluster *cluster, int workload, Text *out)
{
    int count = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (replicas_look_alike(cluster, workload, w) && count++ < MOST_NAMED)
            text_addf(out, "%s%s", count > 1 ? ", " : "", short_workload(cluster, w, ANY_WIDTH));
    }
    if (count > MOST_NAMED)
        text_addf(out, " and %d more", count - MOST_NAMED);
}

static void add_limits(InputForm *form, const Cluster *cluster, const Service *service)
{
    for (Level level = 0; level < LEVEL_COUNT; level++)
        form_add_number(form, level_key(level), service ? service->max_per[level] : NO_LIMIT, 0);
    form_add_number(form, "max_surge", service ? service->max_surge : NO_LIMIT, 0);
    form_add_number(form, "max_unavailable", service ? service->max_unavailable : NO_LIMIT, 0);
    for (int field = PER_GPU; field < PRIORITY; field++)
        form->fields[field].placeholder = "no limit";
    form_add_number(form, "priority", service ? service->priority : 0, INT_MIN)->placeholder = "0";
    AUTO(text_free) Text names = {0};
    describe_list(cluster, service ? service->only_on : NO_LIST, &names);
    form_add_text(form, "only_on", text_string(&names))->placeholder = "anywhere";
}

static Dialog *open_form(Editor *editor, int workload, int change)
{
    const Cluster *cluster = editor->board->shown.cluster;
    const Service *service = cluster_service(cluster, workload);
    const char *own = cluster->workloads[workload].name;
    Dialog *dialog = dialog_new_form(service ? "The service and its limits" : "Make a service",
                                     change ? "Make it and scale" : "Apply", editor, update_service,
                                     submit_service);
    dialog->argument = change;
    list_alike(cluster, workload, &dialog->text);
    AUTO(text_free) Text name = {0};
    if (service)
        text_add(&name, service->name);
    else
        text_add_bytes(&name, own, replicas_stem(own));
    /* Enter alone must not make it a replica of a service that only has a similar name. */
    if (!service && cluster_find_service(cluster, text_string(&name)) != NO_SERVICE)
        text_add(&name, own + replicas_stem(own));
    form_add_text(&dialog->form, "Service", text_string(&name))->placeholder = "none";
    Field *field = form_add_choice(&dialog->form, "Replicas");
    field_add_choice(field, service ? "as they are" : "only this workload", true);
    field_add_choice(field, "also those alike", false);
    field->hidden = !dialog->text.length;
    add_limits(&dialog->form, cluster, service);
    return dialog;
}

Dialog *dialog_service(Editor *editor)
{
    const int workload = edits_selected_workload(editor);
    return workload == NO_WORKLOAD ? NULL : open_form(editor, workload, 0);
}

static Dialog *scale(Editor *editor, int change)
{
    const int workload = edits_selected_workload(editor);
    if (workload == NO_WORKLOAD)
        return NULL;
    if (!cluster_service(editor->board->shown.cluster, workload))
        return open_form(editor, workload, change);
    edits_scale(editor, change);
    return NULL;
}

Dialog *dialog_scale_up(Editor *editor)
{
    return scale(editor, 1);
}

Dialog *dialog_scale_down(Editor *editor)
{
    return scale(editor, -1);
}
