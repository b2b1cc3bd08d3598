#include "tui/editor/proposal.h"

#include "tui/board/cursor.h"
#include "tui/board/describe.h"
#include "tui/board/display.h"

ShownPlan proposal_shown_plan(const Editor *editor)
{
    if (editor->board->attempt || !editor->document.count)
        return (ShownPlan){0};
    const Version *version = document_version(&editor->document);
    const bool wanted = editor->board->shown.changed_count;
    if (editor->proposal.at)
        return (ShownPlan){version->cluster, &editor->proposal, .proposed = true, .wanted = wanted};
    return (ShownPlan){editor->document.running, version->plan.at ? &version->plan : NULL,
                       .wanted = wanted, .failure = version->no_plan};
}

/* If the GPUs do not all fit on the screen, shows only those that change. */
static void filter_to_changes(BoardState *board, int screen_height)
{
    enum { OTHER_LINES = 12, LINES_PER_GPU = 2 };
    const int lines = LINES_PER_GPU * board->shown.cluster->gpu_count + OTHER_LINES;
    board->filtered_for_proposal =
        lines > screen_height && !board->overview && !gpu_list_filtered(&board->list);
    if (board->filtered_for_proposal)
        board->list.filter.show = SHOW_CHANGED;
}

void proposal_show(Editor *editor, Plan *plan, int room_for, int screen_height)
{
    BoardState *board = editor->board;
    editor_changed(editor, CHANGED_PROPOSAL);
    if (plan->schedule.count) {
        editor->proposal = *plan;
        filter_to_changes(board, screen_height);
        display_placement(board, board->shown.cluster, board->shown.cluster, plan->at);
        cursor_to_first_change(board);
    } else {
        Text text = {0};
        describe_empty_plan(&board->shown, plan, room_for, &text);
        message_take(editor->message, plan_falls_short(plan) ? STYLE_WARNING : STYLE_PLAIN, &text);
        plan_free(plan);
    }
    *plan = (Plan){0};
}

/* After earlier moves, the plan is dropped, and new steps are worked out from what runs now. */
void proposal_accept(Editor *editor)
{
    if (!board_proposing(editor->board))
        return;
    Plan plan = editor->proposal;
    editor->proposal = (Plan){0};
    const bool first_change = !document_rearranged(&editor->document);
    Cluster *cluster = cluster_copy(document_cluster(&editor->document));
    cluster_apply(cluster, plan.at);
    editor_commit(editor, cluster, editor->document.running, "the %s plan",
                  goal_info(plan.options.goal)->name);
    if (first_change)
        document_version(&editor->document)->plan = plan;
    else
        plan_free(&plan);
    message_set(editor->message, STYLE_GOOD,
                "Accepted. 2 shows the steps%s, e exports a runbook, u undoes it.",
                first_change ? "" : " of this and your earlier moves");
}

void proposal_discard(Editor *editor)
{
    editor_changed(editor, CHANGED_PROPOSAL);
    message_set(editor->message, STYLE_PLAIN, "Discarded.");
}
