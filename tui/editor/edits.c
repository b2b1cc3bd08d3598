#include "tui/editor/edits.h"

#include "core/edit/whatif.h"
#include "tui/board/cursor.h"
#include "tui/editor/proposal.h"

/* The GPUs that an edit applies to. */
typedef struct {
    int first;
    int end;
    Text name;
} Span;

int edits_selected_workload(App *app)
{
    const int workload = cursor_workload(app);
    if (workload == NO_WORKLOAD)
        app_say(app, STYLE_WARNING, "Select a workload first.");
    return workload;
}

/* On success the caller frees span->name. */
static bool selected_span(App *app, Scope scope, Span *span)
{
    const Cluster *cluster = app->shown.cluster;
    const int gpu = cursor_gpu(app);
    if (gpu == NO_GPU) {
        app_say(app, STYLE_WARNING, "Select a GPU first.");
        return false;
    }
    const Node *node = &cluster->nodes[cluster->gpus[gpu].node];
    if (scope == SCOPE_NODE) {
        *span = (Span){node->first_gpu, node->first_gpu + node->gpu_count, {0}};
        text_add(&span->name, node->name);
    } else {
        *span = (Span){gpu, gpu + 1, {0}};
        cluster_add_gpu_name(cluster, gpu, &span->name);
    }
    return true;
}

static bool runs_in(const Cluster *cluster, int workload, const Span *span)
{
    return cluster->at[workload].gpu >= span->first && cluster->at[workload].gpu < span->end;
}

static void pin_workload(App *app, int workload)
{
    Cluster *cluster = cluster_copy(app->shown.cluster);
    Workload *chosen = &cluster->workloads[workload];
    chosen->pinned = !chosen->pinned;
    app_commit(app, cluster, app->document.running, "%spinning %s", chosen->pinned ? "" : "un",
               chosen->name);
    app_say(app, STYLE_PLAIN, "%s is %s.", chosen->name,
            chosen->pinned ? "pinned: no plan will move it" : "no longer pinned");
}

static void pin_span(App *app, const Span *span)
{
    const Cluster *now = app->shown.cluster;
    int count = 0;
    bool on = false;
    for (int w = 0; w < now->workload_count; w++) {
        count += runs_in(now, w, span);
        on |= runs_in(now, w, span) && !now->workloads[w].pinned;
    }
    const char *name = text_string(&span->name);
    if (!count) {
        app_say(app, STYLE_WARNING, "Nothing runs on %s.", name);
        return;
    }
    Cluster *cluster = cluster_copy(now);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (runs_in(cluster, w, span))
            cluster->workloads[w].pinned = on;
    }
    app_commit(app, cluster, app->document.running, "%spinning all on %s", on ? "" : "un", name);
    app_say(app, STYLE_PLAIN, "Everything on %s is %s.", name, on ? "pinned" : "free to move");
}

void edits_pin(App *app, int scope)
{
    Span span;
    if (scope == SCOPE_WORKLOAD && cursor_workload(app) != NO_WORKLOAD) {
        pin_workload(app, cursor_workload(app));
    } else if (selected_span(app, (Scope)scope, &span)) {
        pin_span(app, &span);
        text_free(&span.name);
    }
}

static bool *mark_of(Cluster *cluster, int gpu, bool drain)
{
    return drain ? &cluster->gpus[gpu].drained : &cluster->gpus[gpu].cordoned;
}

static void say_drained(App *app, const Span *span)
{
    int leaving = 0;
    for (int w = 0; w < app->shown.cluster->workload_count; w++)
        leaving += runs_in(app->shown.cluster, w, span);
    bool whole = false;
    for (int g = span->first; g < span->end; g++)
        whole |= app->shown.cluster->gpus[g].whole;
    Text count = {0};
    text_add_count(&count, leaving, "workload");
    app_say(app, STYLE_WARNING, "%s is to be drained: %s must leave.%s%s", text_string(&span->name),
            text_string(&count), leaving ? " i plans the moves." : "",
            whole ? " No plan moves what runs there with MIG off." : "");
    text_free(&count);
}

static void toggle_mark(App *app, Scope scope, bool drain)
{
    Span span;
    if (!selected_span(app, scope, &span))
        return;
    Cluster *cluster = cluster_copy(app->shown.cluster);
    bool on = false;
    for (int g = span.first; g < span.end; g++)
        on |= !*mark_of(cluster, g, drain);
    for (int g = span.first; g < span.end; g++)
        *mark_of(cluster, g, drain) = on;
    const char *name = text_string(&span.name);
    app_commit(app, cluster, app->document.running, "%s%s %s", on ? "" : "un",
               drain ? "draining" : "cordoning", name);
    if (!on)
        app_say(app, STYLE_PLAIN, "%s is no longer %s.", name, drain ? "drained" : "cordoned");
    else if (drain)
        say_drained(app, &span);
    else
        app_say(app, STYLE_PLAIN, "%s is cordoned: it takes nothing new.", name);
    text_free(&span.name);
}

void edits_cordon(App *app, int scope)
{
    toggle_mark(app, (Scope)scope, false);
}

void edits_drain(App *app, int scope)
{
    toggle_mark(app, (Scope)scope, true);
}

void edits_remove_workload(App *app)
{
    const int workload = edits_selected_workload(app);
    if (workload == NO_WORKLOAD)
        return;
    const char *name = app->shown.cluster->workloads[workload].name;
    WhatIf edit = whatif_new(document_cluster(&app->document), app->document.running);
    whatif_remove_workload(&edit, workload);
    app_commit(app, edit.board, edit.running, "removing %s", name);
    cluster_free(edit.running);
    app_say(app, STYLE_PLAIN, "Removed %s. u brings it back.", name);
}

void edits_remove_node(App *app)
{
    Span span;
    if (!selected_span(app, SCOPE_NODE, &span))
        return;
    const char *name = text_string(&span.name);
    if (app->shown.cluster->node_count == 1) {
        app_say(app, STYLE_WARNING, "%s is the only node. Add another with A first.", name);
    } else {
        WhatIf edit = whatif_new(document_cluster(&app->document), app->document.running);
        whatif_remove_node(&edit, edit.board->gpus[span.first].node);
        app_commit(app, edit.board, edit.running, "removing %s", name);
        cluster_free(edit.running);
        app_say(app, STYLE_PLAIN, "Removed %s; whatever ran there is pending. u brings it back.",
                name);
    }
    text_free(&span.name);
}

void edits_scale(App *app, int change)
{
    const int workload = edits_selected_workload(app);
    if (workload == NO_WORKLOAD)
        return;
    const char *name = app->shown.cluster->workloads[workload].name;
    const int replicas = whatif_replicas(app->shown.cluster, workload) + change;
    if (replicas < 1) {
        app_say(app, STYLE_WARNING, "%s is the only replica. x removes it.", name);
        return;
    }
    WhatIf edit = whatif_new(document_cluster(&app->document), app->document.running);
    Error error;
    if (whatif_scale(&edit, workload, replicas, &error)) {
        app_commit(app, edit.board, edit.running, "scaling %s", name);
        app_say(app, STYLE_PLAIN, "Scaled %s to %d.%s", name, replicas,
                change > 0 ? " The new replica is pending: i places it." : "");
    } else {
        cluster_free(edit.board);
        app_say(app, STYLE_BAD, "Refused: %s.", error.message);
    }
    cluster_free(edit.running);
}

static void report_travel(App *app, const char *label, const char *done, const char *verb)
{
    if (!label) {
        app_say(app, STYLE_PLAIN, "There is nothing to %s.", verb);
        return;
    }
    app_changed(app);
    app_say(app, STYLE_PLAIN, "%s %s.", done, label);
}

void edits_undo(App *app)
{
    if (app_proposing(app))
        proposal_discard(app);
    else
        report_travel(app, document_undo(&app->document), "Undid", "undo");
}

void edits_redo(App *app)
{
    report_travel(app, document_redo(&app->document), "Redid", "redo");
}

void edits_mark_done(App *app)
{
    if (!document_rearranged(&app->document)) {
        app_say(app, STYLE_PLAIN, "The board already shows what runs now.");
        return;
    }
    Cluster *cluster = cluster_copy(document_cluster(&app->document));
    app_commit(app, cluster, cluster, "taking the board as running");
    app_say(app, STYLE_PLAIN, "The board now counts as what is running. New steps start from it.");
}
