/* Named copies of the board: taking, comparing and going back to them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/edit/running.h"
#include "core/model/name.h"
#include "core/write/report/phrases.h"
#include "tui/board/describe.h"
#include "tui/dialog/dialogs.h"

/* Other values are indices of snapshots. */
enum { THE_BOARD = -1, RESTORE = -2 };
enum { MOST_DIFFERENCES = 200 };

static bool submit_snapshot(Dialog *dialog, Error *error)
{
    Editor *editor = dialog->subject;
    char *name = form_trimmed(&dialog->form, 0);
    const bool named = name_check(name, error);
    if (named) {
        Cluster *cluster = cluster_copy(editor->board->shown.cluster);
        if (board_proposing(editor->board))
            plan_apply(&editor->proposal, cluster);
        for (int n = 0; n < cluster->node_count; n++)
            cluster->nodes[n].bought = false;
        document_add_snapshot(&editor->document, name, cluster,
                              running_behind(cluster, board_proposing(editor->board)
                                                          ? editor->proposed_on.running
                                                          : editor->document.running));
        message_set(editor->message, STYLE_GOOD,
                    "Kept the snapshot '%s'. B compares and restores snapshots.", name);
    }
    free(name);
    return named;
}

Dialog *dialog_take_snapshot(Editor *editor)
{
    char name[32];
    snprintf(name, sizeof name, "snapshot %d", editor->document.snapshot_count + 1);
    Dialog *dialog =
        dialog_new_form("Keep a snapshot of the board", "Keep", editor, NULL, submit_snapshot);
    form_add_text(&dialog->form, "Name", name);
    return dialog;
}

static Snapshot snapshot_of(const Editor *editor, int value)
{
    static char board[] = "the board";
    const Version *version = document_version(&editor->document);
    return value == THE_BOARD ? (Snapshot){board, version->cluster, version->running}
                              : editor->document.snapshots[value];
}

static void add_state(const Cluster *cluster, int workload, Text *out)
{
    if (workload == NO_WORKLOAD || slot_gone(cluster->at[workload])) {
        text_add(out, "absent");
        return;
    }
    text_addf(out, "%s, ", cluster_profile_name(cluster, workload, cluster->at[workload]));
    if (slot_pending(cluster->at[workload]))
        text_add(out, "pending");
    else
        phrase_slot(cluster, cluster->at[workload], out);
}

/* Counts a workload if it differs, and lists it while the list is short. */
static void compare_workload(const Cluster *a, int in_a, const Cluster *b, int in_b, int *count,
                             Page *page)
{
    Text first = {0};
    Text second = {0};
    add_state(a, in_a, &first);
    add_state(b, in_b, &second);
    const char *from = text_string(&first);
    const char *to = text_string(&second);
    /* A profile that stays the same is named once. */
    const size_t profile = strcspn(to, " ") + 1;
    if (strcmp(from, to) != 0 && (*count)++ < MOST_DIFFERENCES)
        page_pair(page, in_a == NO_WORKLOAD ? b->workloads[in_b].name : a->workloads[in_a].name,
                  "%s → %s", from, strncmp(from, to, profile) == 0 ? to + profile : to);
    text_free(&first);
    text_free(&second);
}

static void list_differences(const Cluster *a, const Cluster *b, Page *page)
{
    int *in_a = cluster_namesakes(b, a);
    int *in_b = cluster_namesakes(a, b);
    int count = 0;
    for (int w = 0; w < b->workload_count; w++)
        compare_workload(a, in_a[w], b, w, &count, page);
    for (int w = 0; w < a->workload_count; w++) {
        if (in_b[w] == NO_WORKLOAD)
            compare_workload(a, w, b, NO_WORKLOAD, &count, page);
    }
    if (count > MOST_DIFFERENCES)
        page_add(page, STYLE_MUTED, "and %d more", count - MOST_DIFFERENCES);
    else if (!count)
        page_add(page, STYLE_PLAIN, "None.");
    free(in_a);
    free(in_b);
}

static Dialog *compare(Snapshot a, Snapshot b)
{
    Text title = {0};
    text_addf(&title, "%s → %s", a.name, b.name);
    Dialog *dialog = dialog_new_page(text_string(&title));
    Page *page = &dialog->page;
    text_free(&title);
    const Metrics before = metrics_measure(a.cluster, a.cluster->at);
    const Metrics after = metrics_measure(b.cluster, b.cluster->at);
    if (a.cluster->gpu_count != b.cluster->gpu_count)
        page_pair(page, "GPUs in all", "%d → %d", a.cluster->gpu_count, b.cluster->gpu_count);
    describe_metrics(&before, &after, NULL, page);
    page_heading(page, "Workloads that differ");
    list_differences(a.cluster, b.cluster, page);
    return dialog;
}

/* The steps still start from what runs now, unless the snapshot has other workloads or nodes. */
static void restore(Editor *editor, Snapshot snapshot)
{
    Cluster *matched = running_match(snapshot.cluster, editor->document.running);
    editor_commit(editor, matched ? matched : cluster_copy(snapshot.cluster),
                  matched ? editor->document.running : snapshot.running, "restoring '%s'",
                  snapshot.name);
    message_set(editor->message, STYLE_PLAIN, "Restored '%s'%s. u undoes it.", snapshot.name,
                matched ? "" : ", with the workloads and nodes that it had");
}

static void act_on_snapshot(Dialog *dialog, int value)
{
    Editor *editor = dialog->subject;
    if (value == RESTORE)
        restore(editor, snapshot_of(editor, dialog->argument));
    else
        dialog->next = compare(snapshot_of(editor, dialog->argument), snapshot_of(editor, value));
}

static void choose_snapshot(Dialog *dialog, int chosen)
{
    Editor *editor = dialog->subject;
    Dialog *next = dialog->next =
        dialog_new_menu(snapshot_of(editor, chosen).name, editor, act_on_snapshot);
    for (int other = THE_BOARD; other < editor->document.snapshot_count; other++) {
        if (other != chosen)
            menu_add(&next->menu, other, "Compare it with %s", snapshot_of(editor, other).name);
    }
    menu_add(&next->menu, RESTORE, "Restore it");
    next->argument = chosen;
}

Dialog *dialog_snapshots(Editor *editor)
{
    if (!editor->document.snapshot_count) {
        message_set(editor->message, STYLE_PLAIN, "There are no snapshots yet. b keeps one.");
        return NULL;
    }
    Dialog *dialog = dialog_new_menu("Snapshots", editor, choose_snapshot);
    for (int s = 0; s < editor->document.snapshot_count; s++) {
        const Snapshot *snapshot = &editor->document.snapshots[s];
        const Metrics metrics = metrics_measure(snapshot->cluster, snapshot->cluster->at);
        menu_set_detail(menu_add(&dialog->menu, s, "%s", snapshot->name),
                        "%d GPU%s used, %d wasted, %d pending", metrics.gpus_used,
                        metrics.gpus_used == 1 ? "" : "s", metrics_wastage(&metrics),
                        metrics.pending_count);
    }
    return dialog;
}
