#include "tui/editor/proposal.h"

#include "tui/board/cursor.h"
#include "tui/board/describe.h"
#include "tui/board/display.h"

ShownPlan proposal_shown_plan(const Editor *editor)
{
    if (editor->board->attempt || editor->board->later.at || !editor->document.count)
        return (ShownPlan){0};
    const Version *version = document_version(&editor->document);
    if (editor->proposal.at)
        return (ShownPlan){editor->proposed_on.board, &editor->proposal, &editor->notes,
                           .proposed = true, .wanted = true};
    return (ShownPlan){version->running, version->plan.at ? &version->plan : NULL, &version->notes,
                       .wanted = version->plan.at || info_takes_steps(&editor->board->shown),
                       .failure = version->no_plan};
}

/* If the GPUs do not all fit on the screen, shows only those that change. */
static void filter_to_changes(BoardState *board, int screen_height)
{
    enum { OTHER_LINES = 12, LINES_PER_GPU = 2 };
    const Cluster *cluster = board->shown.cluster;
    const int lines = LINES_PER_GPU * cluster->gpu_count + cluster->node_count - 1 + OTHER_LINES;
    board->filtered_for_proposal = lines > screen_height && board->shown.changed_gpus &&
                                   !board->overview && !gpu_list_filtered(&board->list);
    if (board->filtered_for_proposal) {
        board->list.filter.show = SHOW_CHANGED;
        display_relist(board);
    }
}

void proposal_show(Editor *editor, Plan *plan, Occasion occasion, int screen_height)
{
    BoardState *board = editor->board;
    const bool proposes = plan->schedule.count || occasion.failure;
    (proposes ? editor_record : editor_changed)(editor, CHANGED_PROPOSAL);
    editor->better = *occasion.better;
    if (proposes) {
        editor->proposal = *plan;
        editor->proposal_id = ++editor->document.last_id;
        editor->proposed_on = editor_whatif(editor);
        if (occasion.failure)
            whatif_fail(&editor->proposed_on, *occasion.failure);
        plan_add_purchase(plan, editor->proposed_on.board);
        editor->notes = plan_notes_new(editor->proposed_on.board, plan, occasion.remedies);
        if (occasion.failure)
            area_add_name(editor->proposed_on.board, *occasion.failure, &editor->notes.failed);
        display_proposal(board,
                         occasion.failure ? document_cluster(&editor->document)
                                          : editor->proposed_on.board,
                         editor->proposed_on.board, &editor->proposal);
        filter_to_changes(board, screen_height);
        cursor_to_first_change(board);
        if (editor->better.found)
            message_set(editor->message, STYLE_WARNING, "Press ! for another run: %s.",
                        editor->better.words);
    } else {
        Text text = {0};
        describe_empty_plan(&board->shown, plan, occasion.room_for, occasion.remedies, &text);
        if (editor->better.found)
            text_addf(&text, " Press ! for another run: %s.", editor->better.words);
        message_take(editor->message, plan_falls_short(plan) ? STYLE_WARNING : STYLE_PLAIN, &text);
        plan_free(plan);
    }
    *plan = (Plan){0};
}

/* After earlier moves, the plan is dropped, and new steps are worked out from what runs now. But no
 * board shows that nodes were maintained, so such a plan is kept, and takes those moves as done. */
void proposal_accept(Editor *editor)
{
    if (!board_proposing(editor->board))
        return;
    Plan plan = editor->proposal;
    WhatIf start = editor->proposed_on;
    editor->proposal = (Plan){0};
    editor->proposed_on = (WhatIf){0};
    PlanNotes notes = editor->notes;
    editor->notes = (PlanNotes){0};
    const bool after_moves = document_rearranged(&editor->document);
    const bool kept = !after_moves || plan.cost.maintained;
    Cluster *cluster = cluster_copy(start.board);
    plan_apply(&plan, cluster);
    for (int n = 0; n < cluster->node_count; n++)
        cluster->nodes[n].bought &= kept;
    const Cluster *running = kept ? start.board : start.running;
    if (notes.failed.length)
        editor_commit(editor, cluster, running, "the failure of %s", notes.failed.bytes);
    else
        editor_commit(editor, cluster, running, "the %s plan", goal_info(plan.options.goal)->name);
    whatif_free(&start);
    if (kept) {
        document_set_plan(&editor->document, plan, notes, editor->proposal_id);
    } else {
        plan_notes_free(&notes);
        plan_free(&plan);
    }
    message_set(editor->message, STYLE_GOOD,
                "Accepted. 2 shows the steps%s, e exports, b names it, u undoes it.",
                !after_moves ? ""
                : kept       ? " that follow your earlier moves"
                             : " of this and your earlier moves");
}

void proposal_discard(Editor *editor)
{
    editor_changed(editor, CHANGED_PROPOSAL);
    message_set(editor->message, STYLE_PLAIN, "Discarded.");
}
