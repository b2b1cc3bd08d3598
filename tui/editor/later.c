/* Steps the board forward in time, to show what is free once jobs have ended. */
#include <math.h>

#include "tui/board/cursor.h"
#include "tui/board/display.h"
#include "tui/editor/edits.h"

/* When a job that runs now has ended, with the rest of its group; INFINITY for all others. */
static double end_of(const Document *document, int workload)
{
    const Cluster *cluster = document_cluster(document);
    const Members members = cluster_members(cluster, workload);
    double end = 0;
    for (int m = members.first; m < members.end; m++) {
        const Workload *own = &cluster->workloads[m];
        const bool ends = own->has_end && !own->retire && !slot_pending(cluster->at[m]) &&
                          slot_equal(cluster->at[m], document->running->at[m]);
        end = fmax(end, ends ? own->ends_in : INFINITY);
    }
    return end;
}

void later_step(Editor *editor)
{
    BoardState *board = editor->board;
    const Document *document = &editor->document;
    const Cluster *cluster = document_cluster(document);
    double next = INFINITY;
    int first = NO_WORKLOAD;
    for (int w = 0; w < cluster->workload_count; w++) {
        const double end = slot_pending(board->shown.at[w]) ? INFINITY : end_of(document, w);
        if (end < next) {
            next = end;
            first = w;
        }
    }
    if (first == NO_WORKLOAD) {
        message_set(editor->message, STYLE_PLAIN, "%s",
                    board->later.at ? "No other job has a known end. This is the present again."
                                    : "No running job has a known end.");
        later_leave(editor);
        return;
    }
    Slot *at = cluster_copy_placement(cluster);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (end_of(document, w) <= next)
            at[w] = SLOT_ENDED;
    }
    display_placement(board, document->running, cluster, at);
    board->later = (Later){at, next};
    cursor_to_slot(board, cluster->at[first]);
}

void later_leave(Editor *editor)
{
    editor_changed(editor, CHANGED_PROPOSAL);
}

void later_keep(Editor *editor)
{
    Cluster *cluster = cluster_copy(document_cluster(&editor->document));
    cluster_apply(cluster, editor->board->later.at);
    editor_commit(editor, cluster, editor->document.running, "waiting for jobs");
    message_set(editor->message, STYLE_GOOD,
                "The plan waits for these jobs. 2 shows the steps, u undoes it.");
}
