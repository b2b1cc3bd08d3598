/* Dialogs that only show text. */
#include <string.h>

#include "core/model/short_names.h"
#include "core/write/report/phrases.h"
#include "tui/board/describe.h"
#include "tui/board/inspector.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/proposal.h"
#include "tui/view/plans_view.h"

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
    const PlacementInfo *info = &editor->board->shown;
    const bool needed = info->pending_count || info->metrics.stranded_size;
    if (needed)
        page_heading(page, "Left once pending and drained workloads take the first free slots");
    for (int i = 0; needed && i < info->headroom_count; i++) {
        const Headroom *entry = &info->headroom[i];
        if (entry->lacking)
            page_pair(page, entry->profile, "none, and %d without a slot", entry->lacking);
        else if (entry->count)
            page_pair(page, entry->profile, "%d", entry->left);
    }
    page_heading(page, "How many more of each would fit now, if nothing else is added");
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

Dialog *dialog_figures(Editor *editor)
{
    const Plan *plan = proposal_shown_plan(editor).plan;
    const MetricValues values =
        metric_values(&editor->board->shown.metrics, plan ? &plan->cost : NULL);
    Dialog *dialog = dialog_new_page("What the figures mean");
    Page *page = &dialog->page;
    page_add(page, STYLE_PLAIN,
             "A GPU is cut into slices: an A100 has 7 of compute and 8 of memory. The values are "
             "those of the board. 'wasted slices' adds up both kinds; 'pending' and 'to drain' "
             "count workloads.");
    page_pair(page, "Room for", "%s",
              "How many more of one profile would fit, once pending and drained workloads have a "
              "slot. 'short' counts those that find none. H tells more.");
    for (Metric metric = 0; metric < METRIC_ALL; metric++) {
        const bool known = plan || metric < METRIC_FIRST_COST;
        page_pair(page, metric_label(metric), "%s%s%s",
                  known ? metric_text(metric, values.of[metric]).text : "", known ? ". " : "",
                  phrase_metric(metric));
    }
    return dialog;
}

static void add_standings(const Document *document, Page *page)
{
    AUTO_FREE Alternative *list = NULL;
    const int count = plans_list(document, &list);
    for (int i = 0; i < count; i++) {
        if (list[i].saved.standing == STANDING_NONE)
            continue;
        Text text = {0};
        const Style style = plans_view_describe(&list[i], &text);
        short_names_in(document->found, &text);
        page_take(page, NULL, style, &text);
        page_gap(page);
    }
}

static void write_notes(Dialog *dialog)
{
    const Editor *editor = dialog->subject;
    const Document *document = &editor->document;
    const Cluster *cluster = document_cluster(document);
    const Checkup *checkup = &editor->board->checkup;
    Page *page = &dialog->page;
    add_standings(document, page);
    page_add(page, STYLE_STRONG, "%s", cluster->name ? cluster->name : document->title);
    if (cluster->description)
        page_add(page, STYLE_PLAIN, "%s", cluster->description);
    Text inventory = {0};
    phrase_inventory(cluster, &inventory);
    page_take(page, NULL, STYLE_PLAIN, &inventory);
    if (checkup->ailing) {
        Text text = {0};
        const Style style = checkup_describe(checkup, &text);
        text_add(&text, checkup->helps ? " On the board, ! plans it." : "");
        page_take(page, NULL, style, &text);
    }
    if (document->notes.length)
        page_heading(page, "Notes from reading it");
    for (const char *note = text_string(&document->notes); *note; note += strspn(note, "\n")) {
        const size_t length = strcspn(note, "\n");
        page_pair(page, "-", "%.*s", (int)length, note);
        note += length;
    }
}

Dialog *dialog_notes(Editor *editor)
{
    Dialog *dialog = dialog_new_page("About this cluster");
    dialog->subject = editor;
    dialog->update = write_notes;
    write_notes(dialog);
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
