#include "tui/editor/plans.h"

#include <stdlib.h>
#include <string.h>

#include "core/edit/running.h"
#include "core/model/short_names.h"

SavedPlan plans_of_version(const Version *version)
{
    return (SavedPlan){.start = version->running,
                       .board = version->cluster,
                       .plan = version->plan,
                       .has_goal = version->plan.at && !version->plan.by_hand,
                       .failed = version->notes.failed.bytes};
}

int plans_find(const Document *document, const char *name)
{
    for (int i = 0; i < document->plan_count; i++) {
        if (strcmp(document->plans[i].saved.name, name) == 0)
            return i;
    }
    return -1;
}

const NamedPlan *plans_with_id(const Document *document, long id)
{
    for (int i = 0; i < document->plan_count; i++) {
        if (document->plans[i].id == id)
            return &document->plans[i];
    }
    return NULL;
}

const NamedPlan *plans_on_board(const Document *document)
{
    return plans_with_id(document, document_version(document)->id);
}

void plans_add_free_name(const Document *document, const SavedPlan *saved, Text *out)
{
    const char *stem = saved->failed     ? "recovery"
                       : saved->has_goal ? goal_info(saved->plan.options.goal)->name
                       : saved->plan.at  ? "by hand"
                                         : "what-if";
    text_add(out, stem);
    for (int number = 2; plans_find(document, text_string(out)) >= 0; number++)
        text_addf(text_clear(out), "%s %d", stem, number);
}

/* A plan that has a name already gets the new one instead. */
void plans_name(Document *document, const SavedPlan *saved, long id, const char *name)
{
    const SavedPlan copy = {alloc_string(name),
                            .start = cluster_copy(saved->start),
                            .board = cluster_copy(saved->board),
                            .plan = plan_copy(&saved->plan, saved->start),
                            .has_goal = saved->has_goal,
                            .failed = saved->failed ? alloc_string(saved->failed) : NULL};
    for (int i = document->plan_count - 1; i >= 0; i--) {
        if (document->plans[i].id == id || strcmp(document->plans[i].saved.name, name) == 0)
            plans_delete(document, i);
    }
    ARRAY_PUSH(document->plans, document->plan_count, document->plan_capacity,
               (NamedPlan){copy, id});
    document_mark_unsaved(document, document->path);
}

void plans_delete(Document *document, int index)
{
    NamedPlan *named = &document->plans[index];
    for (int v = 0; v < document->count; v++)
        document->versions[v].forgotten |= document->versions[v].id == named->id;
    saved_plan_free(&named->saved);
    memmove(named, named + 1, (size_t)(--document->plan_count - index) * sizeof *named);
    document_mark_unsaved(document, document->path);
}

void plans_put_on_board(Document *document, const SavedPlan *saved, long id, const char *label)
{
    /* The commit may drop the version that `saved` borrows from. */
    const Plan plan = plan_copy(&saved->plan, saved->start);
    PlanNotes notes = plan.at ? plan_notes_new(saved->start, &plan, NULL) : (PlanNotes){0};
    if (saved->failed && plan.at)
        text_add(&notes.failed, saved->failed);
    Cluster *board = cluster_copy(saved->board);
    for (int n = 0; n < board->node_count; n++)
        board->nodes[n].bought = saved->start->nodes[n].bought && plan.at;
    document_commit(document, board, saved->start, label);
    document_set_plan(document, plan.at ? plan : (Plan){0}, notes, id);
}

/* The last version before the current one that has an id; with `of_a_run`, for a plan of a run. */
static const Version *look_back(const Document *document, bool of_a_run)
{
    for (int v = document->current; v > 0 && !document->versions[v].settled; v--) {
        const Version *version = &document->versions[v - 1];
        if (version->id && (!of_a_run || plans_of_version(version).has_goal))
            return version;
    }
    return NULL;
}

const Version *plans_earlier(const Document *document)
{
    const Version *version = document_version(document)->id ? NULL : look_back(document, false);
    return version && version->plan.at ? version : NULL;
}

static const Version *find_replaced(const Document *document)
{
    const Version *now = document_version(document);
    const Version *version = look_back(document, true);
    const bool still_holds = !now->id && plans_of_version(now).has_goal;
    return version && !version->forgotten && !still_holds && version->id != now->id &&
                   !plans_with_id(document, version->id)
               ? version
               : NULL;
}

int plans_list(const Document *document, Alternative **list)
{
    const Version *now = document_version(document);
    const Version *replaced = find_replaced(document);
    const NamedPlan *shown = plans_on_board(document);
    const bool changed = now->edited || now->plan.at || document_rearranged(document);
    Alternative *all = *list = alloc_array((size_t)document->plan_count + 3, sizeof *all);
    int count = 0;
    all[count++] = (Alternative){ALTERNATIVE_FOUND, "as found",
                                 .saved = {.on_board = !shown && !changed,
                                           .start = document->found,
                                           .board = document->found}};
    for (int i = 0; i < document->plan_count; i++) {
        const NamedPlan *named = &document->plans[i];
        all[count] =
            (Alternative){ALTERNATIVE_NAMED, named->saved.name, named->saved, named->id, i};
        all[count++].saved.on_board = named == shown;
    }
    if (replaced)
        all[count++] = (Alternative){ALTERNATIVE_REPLACED, "earlier plan",
                                     plans_of_version(replaced), .id = replaced->id};
    if (!shown && changed) {
        all[count] =
            (Alternative){ALTERNATIVE_BOARD, "no name yet", plans_of_version(now), .id = now->id};
        all[count++].saved.on_board = true;
    }
    return count;
}

Alternative plans_at(const Document *document, int position)
{
    AUTO_FREE Alternative *list = NULL;
    const int count = plans_list(document, &list);
    return list[min_int(position, count - 1)];
}

void plans_write(const Document *document, bool board_is_real, Text *out)
{
    AUTO_FREE Alternative *list = NULL;
    const int count = plans_list(document, &list);
    SavedPlans borrowed = {alloc_array(count, sizeof(SavedPlan)), 0, count};
    for (int i = 1; i < count; i++) {
        list[i].saved.on_board &= !board_is_real;
        if (!board_is_real || list[i].kind == ALTERNATIVE_NAMED)
            borrowed.of[borrowed.count++] = list[i].saved;
    }
    AUTO_CLUSTER Cluster *real = board_is_real ? running_settle(document_cluster(document)) : NULL;
    saved_plans_write(real ? real : document->found, &borrowed, out);
    free(borrowed.of);
}

/* A workload that is to be removed may still be on the board. */
static bool ends_at(const Plan *plan, const Cluster *board)
{
    bool same = true;
    for (int w = 0; same && w < board->workload_count; w++)
        same = slot_equal(plan->at[w], board->at[w]) || board->workloads[w].retire;
    return same;
}

/* Where the file's board and its steps disagree, the steps count. A board that no steps could lead
 * to is taken as a what-if. */
static void index_board(SavedPlan *saved)
{
    if (!saved->start || saved->board->registry == saved->start->registry)
        return;
    Cluster *board = running_match(saved->board, saved->start);
    if (saved->plan.at && !(board && ends_at(&saved->plan, board))) {
        cluster_free(board);
        board = cluster_copy(saved->start);
        plan_apply(&saved->plan, board);
    }
    Cluster **replaced = board ? &saved->board : &saved->start;
    Cluster *replacement = board ? board : cluster_copy(saved->board);
    cluster_free(*replaced);
    *replaced = replacement;
}

void plans_add_saved(Document *document, SavedPlan *saved)
{
    const long id = ++document->last_id;
    index_board(saved);
    if (saved->start)
        short_prepare(saved->start);
    const bool shown = saved->on_board && saved->start && !document->current;
    if (shown)
        plans_put_on_board(document, saved, saved->source ? ++document->last_id : id,
                           "opening the saved work");
    if (shown && !saved->name && saved->standing == STANDING_NONE) {
        saved_plan_free(saved);
        return;
    }
    if (!saved->name) {
        Text name = {0};
        plans_add_free_name(document, saved, &name);
        saved->name = text_take(&name);
    }
    ARRAY_PUSH(document->plans, document->plan_count, document->plan_capacity,
               (NamedPlan){*saved, id});
    *saved = (SavedPlan){0};
}

void plans_open(Document *document, Cluster *found, SavedPlans *plans, const char *title)
{
    document_open(document, found, title);
    for (int i = 0; i < plans->count; i++)
        plans_add_saved(document, &plans->of[i]);
    saved_plans_free(plans);
    document_mark_saved(document, NULL);
}
