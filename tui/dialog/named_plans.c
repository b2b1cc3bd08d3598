/* Naming a plan, reading about one, and deleting it. */
#include <string.h>

#include "core/edit/assumed_changes.h"
#include "core/model/name.h"
#include "core/model/short_names.h"
#include "core/write/report/phrases.h"
#include "tui/board/describe.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/proposal.h"
#include "tui/view/plans_view.h"

enum { MOST_DIFFERENCES = 200, WIDEST_NAME = 24 };

/* The proposal, which has no board, or else the board. It borrows everything. */
static SavedPlan to_be_named(const Editor *editor)
{
    if (!board_proposing(editor->board))
        return plans_of_version(document_version(&editor->document));
    return (SavedPlan){.start = editor->proposed_on.board,
                       .plan = editor->proposal,
                       .has_goal = true,
                       .failed = editor->notes.failed.bytes};
}

static void keep_under(Editor *editor, const char *name)
{
    Document *document = &editor->document;
    Version *version = document_version(document);
    SavedPlan saved = to_be_named(editor);
    if (saved.board) {
        version->id = version->id ? version->id : ++document->last_id;
        plans_name(document, &saved, version->id, name);
        return;
    }
    saved.board = cluster_copy(saved.start);
    plan_apply(&saved.plan, saved.board);
    plans_name(document, &saved, editor->proposal_id, name);
    cluster_free(saved.board);
}

static bool submit_name(Dialog *dialog, Error *error)
{
    Editor *editor = dialog->subject;
    AUTO_FREE char *name = form_trimmed(&dialog->form, 0);
    const bool named = name_check(name, error);
    if (named) {
        keep_under(editor, name);
        editor->planned_again = 0;
        message_set(editor->message, STYLE_GOOD,
                    "Kept '%s'. B compares your plans, and leads back to the cluster as found.",
                    name);
    }
    return named;
}

static void warn_of_namesake(Dialog *dialog)
{
    AUTO_FREE char *name = form_trimmed(&dialog->form, 0);
    if (plans_find(&((Editor *)dialog->subject)->document, name) >= 0)
        page_add(&dialog->page, STYLE_WARNING, "This replaces the plan of that name.");
    else
        page_add(&dialog->page, STYLE_PLAIN,
                 "It is kept with its edits, limits and steps, whatever you change or undo next.");
}

Dialog *dialog_name_plan(Editor *editor)
{
    if (board_proposing(editor->board) && document_rearranged(&editor->document)) {
        message_set(editor->message, STYLE_WARNING,
                    "Accept it with Enter first, so that its steps include your earlier moves.");
        return NULL;
    }
    const ShownPlan shown = proposal_shown_plan(editor);
    if (shown.wanted && !shown.plan && !shown.failure) {
        message_set(editor->message, STYLE_WARNING, "The steps are still being put in order.");
        return NULL;
    }
    const NamedPlan *again = plans_with_id(&editor->document, editor->planned_again);
    const SavedPlan saved = to_be_named(editor);
    AUTO(text_free) Text name = {0};
    if (again && again->saved.standing > STANDING_HOLDS)
        text_add(&name, again->saved.name);
    else
        plans_add_free_name(&editor->document, &saved, &name);
    Dialog *dialog =
        dialog_new_form("Name this plan", "Keep", editor, warn_of_namesake, submit_name);
    form_add_text(&dialog->form, "Name", text_string(&name));
    return dialog;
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
    AUTO(text_free) Text first = {0};
    AUTO(text_free) Text second = {0};
    add_state(a, in_a, &first);
    add_state(b, in_b, &second);
    const bool listed = strcmp(first.bytes, second.bytes) != 0 && (*count)++ < MOST_DIFFERENCES;
    if (listed) {
        short_names_in(a, &first);
        short_names_in(b, &second);
    }
    const char *from = text_string(&first);
    const char *to = text_string(&second);
    /* A profile that stays the same is named once. */
    const size_t profile = strcspn(to, " ") + 1;
    if (listed)
        page_pair(page,
                  in_a == NO_WORKLOAD ? short_workload(b, in_b, WIDEST_NAME)
                                      : short_workload(a, in_a, WIDEST_NAME),
                  "%s → %s", from, strncmp(from, to, profile) == 0 ? to + profile : to);
}

static void list_differences(const Cluster *a, const Cluster *b, Page *page)
{
    AUTO_FREE int *in_a = cluster_namesakes(b, a);
    AUTO_FREE int *in_b = cluster_namesakes(a, b);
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
}

static void list_edits(const Cluster *found, const Cluster *start, Page *page)
{
    AUTO(text_free) Text text = {0};
    AUTO_FREE unsigned *drained = alloc_array(start->node_count, sizeof *drained);
    for (int g = 0; g < start->gpu_count; g++)
        drained[start->gpus[g].node] |= start->gpus[g].drained;
    if (phrase_nodes(start, drained, 1, FEW_NAMES, &text)) {
        short_names_in(start, &text);
        page_take(page, "Drains on", STYLE_PLAIN, &text);
    }
    assumed_changes_describe(found, start, FEW_NAMES, &text);
    short_names_in(start, &text);
    if (text.length)
        page_take(page, NULL, STYLE_WARNING, &text);
}

Dialog *dialog_about_plan(Editor *editor, int position)
{
    const Alternative chosen = plans_at(&editor->document, position);
    const SavedPlan *saved = &chosen.saved;
    const Cluster *found = editor->document.found;
    Dialog *dialog = dialog_new_page(chosen.title);
    Page *page = &dialog->page;
    Text text = {0};
    const Style style = plans_view_describe(&chosen, &text);
    short_names_in(found, &text);
    page_take(page, NULL, style, &text);
    if (!saved->start)
        return dialog;
    if (saved->plan.at) {
        phrase_summary(&saved->plan, &text);
        text_add_char(&text, ' ');
        phrase_status(&saved->plan, &text);
        short_names_in(saved->start, &text);
        page_take(page, NULL, STYLE_PLAIN, &text);
    }
    list_edits(found, saved->start, page);
    page_heading(page, "As found, and after it");
    const Metrics before = metrics_measure(found, found->at);
    const Metrics after = metrics_measure(saved->board, saved->board->at);
    if (found->gpu_count != saved->board->gpu_count)
        page_pair(page, "GPUs in all", "%d → %d", found->gpu_count, saved->board->gpu_count);
    describe_metrics(&before, &after, saved->plan.at ? &saved->plan.cost : NULL, page);
    page_heading(page, "Workloads that differ");
    list_differences(found, saved->board, page);
    return dialog;
}

static void answer_delete(Dialog *dialog, int delete)
{
    Editor *editor = dialog->subject;
    if (delete)
        plans_delete(&editor->document, dialog->argument);
}

Dialog *dialog_delete_plan(Editor *editor, int position)
{
    const Alternative chosen = plans_at(&editor->document, position);
    if (chosen.kind != ALTERNATIVE_NAMED) {
        message_set(editor->message, STYLE_WARNING, "Only a named plan can be deleted.");
        return NULL;
    }
    Dialog *dialog = dialog_new_menu("Delete the plan", editor, answer_delete);
    page_add(&dialog->page, STYLE_PLAIN, "u does not bring '%s' back.", chosen.title);
    menu_add(&dialog->menu, false, "Keep it")->key = 'c';
    menu_add(&dialog->menu, true, "Delete it")->key = 'd';
    dialog->argument = chosen.index;
    return dialog;
}
