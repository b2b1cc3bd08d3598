/* The edits that one key makes to the selected workload or node. Each can be undone. */
#include "tui/editor/edits.h"

#include "core/edit/running.h"
#include "tui/board/cursor.h"
#include "tui/board/describe.h"
#include "tui/board/drag.h"
#include "tui/editor/proposal.h"

int edits_selected_workload(Editor *editor)
{
    const int workload = cursor_workload(editor->board);
    if (workload == NO_WORKLOAD)
        message_set(editor->message, STYLE_WARNING, "Select a workload first.");
    return workload;
}

int edits_selected_gpu(Editor *editor)
{
    const int gpu = cursor_gpu(editor->board);
    if (gpu == NO_GPU)
        message_set(editor->message, STYLE_WARNING, "Select a GPU first.");
    return gpu;
}

void edits_remove_workload(Editor *editor)
{
    const int workload = edits_selected_workload(editor);
    if (workload == NO_WORKLOAD)
        return;
    const Workload *own = &editor->board->shown.cluster->workloads[workload];
    const char *name = own->name;
    const char *group = own->group == NO_LABEL ? "" : " with its group";
    const bool runs = !slot_pending(editor->document.running->at[workload]);
    WhatIf edit = editor_whatif(editor);
    whatif_remove_workload(&edit, workload);
    editor_commit_whatif(editor, &edit, "removing", name);
    if (runs && !slot_gone(editor->board->shown.at[workload]))
        message_set(editor->message, STYLE_PLAIN,
                    "%s is to be removed%s: every plan has that step. x again frees its slices on "
                    "the board, and u keeps it.",
                    name, group);
    else
        message_set(editor->message, STYLE_PLAIN, "Removed %s%s. %su brings it back.", name, group,
                    runs ? "2 shows the step, " : "");
}

void edits_remove_node(Editor *editor)
{
    const int gpu = edits_selected_gpu(editor);
    if (gpu == NO_GPU)
        return;
    const char *name = cluster_node_of(editor->board->shown.cluster, gpu)->name;
    if (editor->board->shown.cluster->node_count == 1) {
        message_set(editor->message, STYLE_WARNING,
                    "%s is the only node. Add another with A first.", name);
        return;
    }
    WhatIf edit = editor_whatif(editor);
    whatif_remove_node(&edit, edit.board->gpus[gpu].node);
    editor_commit_whatif(editor, &edit, "removing", name);
    message_set(editor->message, STYLE_PLAIN,
                "Removed %s; whatever ran there is pending. u brings it back.", name);
}

void edits_scale(Editor *editor, int change)
{
    const Cluster *cluster = editor->board->shown.cluster;
    const int workload = cursor_workload(editor->board);
    const char *name = cluster_service(cluster, workload)->name;
    const int replicas = replicas_count(cluster, workload) + change;
    if (replicas < 1) {
        message_set(editor->message, STYLE_WARNING, "%s has no other replica. x removes this one.",
                    name);
        return;
    }
    const int retiring = editor->board->shown.retiring;
    WhatIf edit = editor_whatif(editor);
    Error error;
    if (replicas_scale(&edit, workload, replicas, &error)) {
        editor_commit_whatif(editor, &edit, "scaling", name);
        message_set(editor->message, STYLE_PLAIN, "Scaled %s to %d.%s", name, replicas,
                    change > 0 ? " The new replica is pending: i places it."
                    : editor->board->shown.retiring > retiring
                        ? " One is to be removed: 2 shows the step."
                        : "");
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
    if (!proposal_shown_plan(editor).wanted) {
        message_set(editor->message, STYLE_PLAIN, "The board already shows what runs now.");
        return;
    }
    Cluster *cluster = running_settle(document_cluster(&editor->document));
    editor_commit(editor, cluster, cluster, "taking the board as running");
    message_set(editor->message, STYLE_PLAIN,
                "New steps start from this board, as a what-if. S can save it as the real state.");
}

static void commit_move(Editor *editor, int workload, Slot target)
{
    Cluster *cluster = cluster_copy(editor->board->shown.cluster);
    AUTO_FREE Slot *at = cluster_copy_placement(cluster);
    drop_check(drag_lifted(editor->board), target, at, NULL);
    cluster_apply(cluster, at);
    const char *name = cluster->workloads[workload].name;
    editor_commit(editor, cluster, editor->document.running, "moving %s", name);
    AUTO(text_free) Text place = {0};
    describe_slot(cluster, target, &place);
    if (cluster->workloads[workload].group != NO_LABEL)
        text_add(&place, ", and its group with it");
    if (slot_pending(target) && info_changed(&editor->board->shown, workload))
        message_set(editor->message, STYLE_WARNING,
                    "Moved %s to %s. Give it a slot again, or x removes it.", name,
                    text_string(&place));
    else
        message_set(editor->message, STYLE_GOOD, "Moved %s to %s.%s", name, text_string(&place),
                    editor->board->shown.changed_count ? " 2 shows the steps, u undoes it." : "");
}

void edits_drop(Editor *editor)
{
    BoardState *board = editor->board;
    const int workload = board->drag.workload;
    const Slot target = drag_target(board);
    AUTO(text_free) Text why = {0};
    if (drag_allows(board, target, &why)) {
        commit_move(editor, workload, target);
        if (board->list.count && (slot_pending(target) || !gpu_list_filtered(&board->list)))
            cursor_to_workload(board, workload);
    } else {
        message_set(editor->message, STYLE_BAD, "Refused: %s", text_string(&why));
    }
}
