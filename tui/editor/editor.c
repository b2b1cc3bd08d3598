#include "tui/editor/editor.h"

#include "tui/board/display.h"

static void drop_proposal(Editor *editor)
{
    plan_free(&editor->proposal);
    whatif_free(&editor->proposed_on);
    plan_notes_free(&editor->notes);
    editor->better.found = false;
}

void editor_free(Editor *editor)
{
    drop_proposal(editor);
    recovery_abandon(&editor->recovery);
    document_close(&editor->document);
}

void editor_open(Editor *editor, Cluster *cluster, const char *title)
{
    document_open(&editor->document, cluster, title);
    editor_changed(editor, CHANGED_DOCUMENT);
    if (cluster->description)
        message_set(editor->message, STYLE_ACCENT, "%s", cluster->description);
}

void editor_replace(Editor *editor, Document *document, EditorChange change)
{
    document_close(&editor->document);
    document->revision += editor->document.revision;
    editor->document = *document;
    *document = (Document){0};
    editor_changed(editor, change);
}

void editor_record(Editor *editor, EditorChange change)
{
    BoardState *board = editor->board;
    if (board->filtered_for_proposal && board->list.filter.show == SHOW_CHANGED)
        board->list.filter.show = SHOW_ALL;
    board->filtered_for_proposal = false;
    drop_proposal(editor);
    if (change > editor->change)
        editor->change = change;
}

void editor_changed(Editor *editor, EditorChange change)
{
    BoardState *board = editor->board;
    editor_record(editor, change);
    if (change >= CHANGED_DOCUMENT) {
        display_reset(board);
        editor->planned_again = 0;
    }
    if (editor->document.count) {
        const Cluster *cluster = document_cluster(&editor->document);
        display_placement(board, editor->document.running, cluster, cluster->at);
        if (change >= CHANGED_CLUSTER)
            board->checkup = editor->document.current ? (Checkup){0} : checkup_new(&board->shown);
    } else {
        display_nothing(board);
    }
}

void editor_commit(Editor *editor, Cluster *cluster, const Cluster *running, const char *format,
                   ...)
{
    AUTO(text_free) Text label = {0};
    TEXT_ADD_ARGUMENTS(&label, format);
    document_commit(&editor->document, cluster, running, text_string(&label));
    editor_changed(editor, CHANGED_CLUSTER);
}

PlanOptions editor_options(const Editor *editor, Goal goal)
{
    const Limits defaults = limits_default();
    PlanOptions options = editor->options;
    options.goal = goal;
    for (Limit limit = 0; goal != GOAL_ROLL && limit < LIMIT_COUNT; limit++) {
        if (limit_info(limit)->roll_only)
            limit_set(&options.limits, limit, limit_get(&defaults, limit));
    }
    if (goal != GOAL_CONSOLIDATE)
        options.limits.survive = defaults.survive;
    if (!goal_may_buy(goal))
        options.buy = (NodeOffers){0};
    return options;
}

WhatIf editor_whatif(const Editor *editor)
{
    return whatif_new(document_cluster(&editor->document), editor->document.running);
}

void editor_commit_whatif(Editor *editor, WhatIf *edit, const char *verb, const char *name)
{
    editor_commit(editor, edit->board, edit->running, "%s %s", verb, name);
    edit->board = NULL;
    whatif_free(edit);
}
