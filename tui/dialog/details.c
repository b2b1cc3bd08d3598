/* Dialogs that only show text. */
#include <string.h>

#include "core/write/report/phrases.h"
#include "tui/board/describe.h"
#include "tui/board/inspector.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/proposal.h"

Dialog *dialog_inspect(BoardState *board)
{
    Dialog *dialog = dialog_new_page("Inspector");
    inspector_describe(board, &dialog->page);
    return dialog;
}

Dialog *dialog_headroom(Editor *editor)
{
    Dialog *dialog = dialog_new_page("Headroom");
    Page *page = &dialog->page;
    page_heading(page, "How many more of each would fit, if nothing else is added");
    describe_headroom(board_proposing(editor->board) ? &editor->board->before : NULL,
                      &editor->board->shown, page);
    describe_leftovers(&editor->board->shown, proposal_shown_plan(editor).plan, page);
    return dialog;
}

Dialog *dialog_plan_details(Editor *editor)
{
    const ShownPlan shown = proposal_shown_plan(editor);
    if (!shown.plan)
        return NULL;
    Dialog *dialog = dialog_new_page("The plan in full");
    describe_plan(&editor->board->shown, shown, &dialog->page);
    return dialog;
}

Dialog *dialog_notes(Editor *editor)
{
    const Document *document = &editor->document;
    const Cluster *cluster = document_cluster(document);
    Dialog *dialog = dialog_new_page("About this cluster");
    Page *page = &dialog->page;
    page_add(page, STYLE_STRONG, "%s", cluster->name ? cluster->name : document->title);
    if (cluster->description)
        page_add(page, STYLE_PLAIN, "%s", cluster->description);
    Text inventory = {0};
    phrase_inventory(cluster, &inventory);
    page_take(page, NULL, STYLE_PLAIN, &inventory);
    if (document->notes.length)
        page_heading(page, "Notes from reading it");
    for (const char *note = text_string(&document->notes); *note; note += strspn(note, "\n")) {
        const size_t length = strcspn(note, "\n");
        page_pair(page, "-", "%.*s", (int)length, note);
        note += length;
    }
    return dialog;
}

Dialog *dialog_lesson(BoardState *board)
{
    const Lesson *lesson = board->attempt->lesson;
    Dialog *dialog = dialog_new_page(lesson->title);
    Page *page = &dialog->page;
    page_add(page, STYLE_PLAIN, "%s", lesson->text);
    page_gap(page);
    page_add(page, STYLE_HEADING, "Task: %s", lesson->task);
    if (board_lesson_solved(board)) {
        page_gap(page);
        page_add(page, STYLE_PLAIN, "%s", lesson->takeaway);
    }
    return dialog;
}
