#include "tui/editor/proposal.h"

#include "tui/board/cursor.h"
#include "tui/board/describe.h"

ShownPlan proposal_shown_plan(const App *app)
{
    if (app_proposing(app))
        return (ShownPlan){document_cluster(&app->document), &app->proposal};
    const Plan *plan = &document_version(&app->document)->plan;
    return plan->at ? (ShownPlan){app->document.running, plan} : (ShownPlan){0};
}

void proposal_explain_no_route(const App *app, Text *out)
{
    const char *no_plan = document_version(&app->document)->no_plan;
    if (no_plan)
        text_addf(out,
                  "No steps lead to this board: %s. Change that, or press T on the board if the "
                  "earlier moves have been carried out.",
                  no_plan);
    else if (app->shown.changed_count)
        text_add(out, "The steps are still being put in order.");
    else
        text_add(out, "There is no plan yet. Press i, c or r for one, or move workloads by hand.");
}

void proposal_drop(App *app)
{
    if (app->filtered_for_proposal && app->list.filter.show == SHOW_CHANGED)
        app->list.filter.show = SHOW_ALL;
    app->filtered_for_proposal = false;
    plan_free(&app->proposal);
    app->playback = (Playback){0};
}

/* Where the GPUs would not all show, those that stay as they are only hide the rest. */
static void focus_on_changes(App *app)
{
    enum { OTHER_LINES = 12, LINES_TO_A_GPU = 2 };
    const int lines = LINES_TO_A_GPU * app->shown.cluster->gpu_count + OTHER_LINES;
    app->filtered_for_proposal =
        lines > app->canvas.height && !app->overview && !gpu_list_filtered(&app->list);
    if (app->filtered_for_proposal)
        app->list.filter.show = SHOW_CHANGED;
}

void proposal_show(App *app, Plan *plan, int room_for)
{
    app->view = VIEW_BOARD;
    proposal_drop(app);
    const bool has_steps = plan->schedule.count > 0;
    if (has_steps) {
        app->proposal = *plan;
        focus_on_changes(app);
    }
    app_refresh(app);
    Text text = {0};
    if (has_steps) {
        cursor_to_first_change(app);
    } else {
        describe_empty_plan(&app->shown, plan, room_for, &text);
        app_say(app, plan_falls_short(plan) ? STYLE_WARNING : STYLE_PLAIN, "%s",
                text_string(&text));
        plan_free(plan);
    }
    *plan = (Plan){0};
    text_free(&text);
}

/* After earlier moves, the steps are worked out afresh from what runs now. */
void proposal_accept(App *app)
{
    if (!app_proposing(app))
        return;
    Plan plan = app->proposal;
    app->proposal = (Plan){0};
    const bool stands = !document_rearranged(&app->document);
    Cluster *cluster = cluster_copy(document_cluster(&app->document));
    cluster_apply(cluster, plan.at);
    app_commit(app, cluster, app->document.running, "the %s plan",
               goal_info(plan.options.goal)->name);
    if (stands)
        document_version(&app->document)->plan = plan;
    else
        plan_free(&plan);
    app_say(app, STYLE_GOOD, "Accepted. 2 shows the steps%s, e exports a runbook, u undoes it.",
            stands ? "" : " of this and your earlier moves");
}

void proposal_discard(App *app)
{
    proposal_drop(app);
    app_refresh(app);
    app_say(app, STYLE_PLAIN, "Discarded.");
}
