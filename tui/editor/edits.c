#include "tui/editor/edits.h"

#include "tui/board/cursor.h"
#include "tui/board/describe.h"
#include "tui/board/drag.h"
#include "tui/editor/proposal.h"

/* The GPUs that an edit applies to. */
typedef struct {
    int first;
    int end;
    Text name;
} GpuRange;

int edits_selected_workload(Editor *editor)
{
    const int workload = cursor_workload(editor->board);
    if (workload == NO_WORKLOAD)
        message_set(editor->message, STYLE_WARNING, "Select a workload first.");
    return workload;
}

/* On success the caller frees range->name. */
static bool selected_range(Editor *editor, Scope scope, GpuRange *range)
{
    const Cluster *cluster = editor->board->shown.cluster;
    const int gpu = cursor_gpu(editor->board);
    if (gpu == NO_GPU) {
        message_set(editor->message, STYLE_WARNING, "Select a GPU first.");
        return false;
    }
    const Node *node = &cluster->nodes[cluster->gpus[gpu].node];
    if (scope == SCOPE_NODE) {
        *range = (GpuRange){node->first_gpu, node->first_gpu + node->gpu_count, {0}};
        text_add(&range->name, node->name);
    } else {
        *range = (GpuRange){gpu, gpu + 1, {0}};
        cluster_add_gpu_name(cluster, gpu, &range->name);
    }
    return true;
}

static bool runs_in(const Cluster *cluster, int workload, const GpuRange *range)
{
    return cluster->at[workload].gpu >= range->first && cluster->at[workload].gpu < range->end;
}

static void pin_workload(Editor *editor, int workload)
{
    Cluster *cluster = cluster_copy(editor->board->shown.cluster);
    Workload *chosen = &cluster->workloads[workload];
    chosen->pinned = !chosen->pinned;
    editor_commit(editor, cluster, editor->document.running, "%spinning %s",
                  chosen->pinned ? "" : "un", chosen->name);
    message_set(editor->message, STYLE_PLAIN, "%s is %s.", chosen->name,
                chosen->pinned ? "pinned: no plan will move it" : "no longer pinned");
}

static void pin_range(Editor *editor, const GpuRange *range)
{
    const Cluster *now = editor->board->shown.cluster;
    int count = 0;
    bool on = false;
    for (int w = 0; w < now->workload_count; w++) {
        count += runs_in(now, w, range);
        on |= runs_in(now, w, range) && !now->workloads[w].pinned;
    }
    const char *name = text_string(&range->name);
    if (!count) {
        message_set(editor->message, STYLE_WARNING, "Nothing runs on %s.", name);
        return;
    }
    Cluster *cluster = cluster_copy(now);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (runs_in(cluster, w, range))
            cluster->workloads[w].pinned = on;
    }
    editor_commit(editor, cluster, editor->document.running, "%spinning all on %s", on ? "" : "un",
                  name);
    message_set(editor->message, STYLE_PLAIN, "Everything on %s is %s.", name,
                on ? "pinned" : "free to move");
}

void edits_pin(Editor *editor, int scope)
{
    GpuRange range;
    if (scope == SCOPE_WORKLOAD && cursor_workload(editor->board) != NO_WORKLOAD) {
        pin_workload(editor, cursor_workload(editor->board));
    } else if (selected_range(editor, (Scope)scope, &range)) {
        pin_range(editor, &range);
        text_free(&range.name);
    }
}

static bool *mark_of(Cluster *cluster, int gpu, bool drain)
{
    return drain ? &cluster->gpus[gpu].drained : &cluster->gpus[gpu].cordoned;
}

static void say_drained(Editor *editor, const GpuRange *range)
{
    int leaving = 0;
    for (int w = 0; w < editor->board->shown.cluster->workload_count; w++)
        leaving += runs_in(editor->board->shown.cluster, w, range);
    bool whole = false;
    for (int g = range->first; g < range->end; g++)
        whole |= editor->board->shown.cluster->gpus[g].whole;
    Text count = {0};
    text_add_count(&count, leaving, "workload");
    message_set(editor->message, STYLE_WARNING, "%s is to be drained: %s must leave.%s%s",
                text_string(&range->name), text_string(&count),
                leaving ? " i plans the moves." : "",
                whole ? " No plan moves what runs there with MIG off." : "");
    text_free(&count);
}

static void toggle_mark(Editor *editor, Scope scope, bool drain)
{
    GpuRange range;
    if (!selected_range(editor, scope, &range))
        return;
    Cluster *cluster = cluster_copy(editor->board->shown.cluster);
    bool on = false;
    for (int g = range.first; g < range.end; g++)
        on |= !*mark_of(cluster, g, drain);
    for (int g = range.first; g < range.end; g++)
        *mark_of(cluster, g, drain) = on;
    const char *name = text_string(&range.name);
    editor_commit(editor, cluster, editor->document.running, "%s%s %s", on ? "" : "un",
                  drain ? "draining" : "cordoning", name);
    if (!on)
        message_set(editor->message, STYLE_PLAIN, "%s is no longer %s.", name,
                    drain ? "drained" : "cordoned");
    else if (drain)
        say_drained(editor, &range);
    else
        message_set(editor->message, STYLE_PLAIN, "%s is cordoned: it takes nothing new.", name);
    text_free(&range.name);
}

void edits_cordon(Editor *editor, int scope)
{
    toggle_mark(editor, (Scope)scope, false);
}

void edits_drain(Editor *editor, int scope)
{
    toggle_mark(editor, (Scope)scope, true);
}

void edits_remove_workload(Editor *editor)
{
    const int workload = edits_selected_workload(editor);
    if (workload == NO_WORKLOAD)
        return;
    const char *name = editor->board->shown.cluster->workloads[workload].name;
    WhatIf edit = editor_whatif(editor);
    whatif_remove_workload(&edit, workload);
    editor_commit_whatif(editor, &edit, "removing", name);
    message_set(editor->message, STYLE_PLAIN, "Removed %s. u brings it back.", name);
}

void edits_remove_node(Editor *editor)
{
    GpuRange range;
    if (!selected_range(editor, SCOPE_NODE, &range))
        return;
    const char *name = text_string(&range.name);
    if (editor->board->shown.cluster->node_count == 1) {
        message_set(editor->message, STYLE_WARNING,
                    "%s is the only node. Add another with A first.", name);
    } else {
        WhatIf edit = editor_whatif(editor);
        whatif_remove_node(&edit, edit.board->gpus[range.first].node);
        editor_commit_whatif(editor, &edit, "removing", name);
        message_set(editor->message, STYLE_PLAIN,
                    "Removed %s; whatever ran there is pending. u brings it back.", name);
    }
    text_free(&range.name);
}

void edits_scale(Editor *editor, int change)
{
    const int workload = edits_selected_workload(editor);
    if (workload == NO_WORKLOAD)
        return;
    const char *name = editor->board->shown.cluster->workloads[workload].name;
    const int replicas = whatif_replicas(editor->board->shown.cluster, workload) + change;
    if (replicas < 1) {
        message_set(editor->message, STYLE_WARNING, "%s is the only replica. x removes it.", name);
        return;
    }
    WhatIf edit = editor_whatif(editor);
    Error error;
    if (whatif_scale(&edit, workload, replicas, &error)) {
        editor_commit_whatif(editor, &edit, "scaling", name);
        message_set(editor->message, STYLE_PLAIN, "Scaled %s to %d.%s", name, replicas,
                    change > 0 ? " The new replica is pending: i places it." : "");
    } else {
        whatif_free(&edit);
        message_set(editor->message, STYLE_BAD, "Refused: %s.", error.message);
    }
}

static void report_undo_or_redo(Editor *editor, const char *label, const char *done,
                                const char *verb)
{
    if (!label) {
        message_set(editor->message, STYLE_PLAIN, "There is nothing to %s.", verb);
        return;
    }
    editor_changed(editor, CHANGED_CLUSTER);
    message_set(editor->message, STYLE_PLAIN, "%s %s.", done, label);
}

void edits_undo(Editor *editor)
{
    if (board_proposing(editor->board))
        proposal_discard(editor);
    else
        report_undo_or_redo(editor, document_undo(&editor->document), "Undid", "undo");
}

void edits_redo(Editor *editor)
{
    report_undo_or_redo(editor, document_redo(&editor->document), "Redid", "redo");
}

void edits_mark_done(Editor *editor)
{
    if (!document_rearranged(&editor->document)) {
        message_set(editor->message, STYLE_PLAIN, "The board already shows what runs now.");
        return;
    }
    Cluster *cluster = cluster_copy(document_cluster(&editor->document));
    editor_commit(editor, cluster, cluster, "taking the board as running");
    message_set(editor->message, STYLE_PLAIN,
                "The board now counts as what is running. New steps start from it.");
}

static void commit_move(Editor *editor, int workload, Slot target)
{
    Cluster *cluster = cluster_copy(editor->board->shown.cluster);
    cluster->at[workload] = target;
    const char *name = cluster->workloads[workload].name;
    editor_commit(editor, cluster, editor->document.running, "moving %s", name);
    Text place = {0};
    describe_slot(cluster, target, &place);
    if (slot_pending(target) && info_changed(&editor->board->shown, workload))
        message_set(editor->message, STYLE_WARNING,
                    "Moved %s to %s. Give it a slot again, or x removes it.", name,
                    text_string(&place));
    else
        message_set(editor->message, STYLE_GOOD, "Moved %s to %s.%s", name, text_string(&place),
                    editor->board->shown.changed_count ? " 2 shows the steps, u undoes it." : "");
    text_free(&place);
}

void edits_drop(Editor *editor)
{
    BoardState *board = editor->board;
    const int workload = board->drag.workload;
    const Slot target = drag_target(board);
    Text why = {0};
    if (drag_allows(board, target, &why)) {
        commit_move(editor, workload, target);
        if (board->list.count && (slot_pending(target) || !gpu_list_filtered(&board->list)))
            cursor_to_workload(board, workload);
    } else {
        message_set(editor->message, STYLE_BAD, "Refused: %s", text_string(&why));
    }
    text_free(&why);
}
