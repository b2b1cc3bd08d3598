#include "tui/app/views.h"

#include <stdlib.h>

#include "core/base/clock.h"
#include "tui/app/runs.h"
#include "tui/board/cursor.h"
#include "tui/board/display.h"
#include "tui/board/drag.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/edits.h"
#include "tui/editor/proposal.h"
#include "tui/start/embedded.h"
#include "tui/start/start_menu.h"
#include "tui/view/board_view.h"
#include "tui/view/plans_view.h"
#include "tui/view/start_view.h"
#include "tui/widget/widget.h"

/* Compare, Trade-off and Survive start from the board, whatever that holds. */
static void draw_baseline(App *app, Rect *area)
{
    const Version *version = document_version(&app->editor.document);
    const bool planned = version->plan.at || document_rearranged(&app->editor.document);
    if (!planned && !version->edited)
        return;
    Pen pen = pen_at(&app->canvas, rect_cut_top(area, 1));
    pen_putf(&pen, STYLE_WARNING, " Starts after your %s, not from the cluster as found.",
             !planned          ? "what-if edits"
             : version->edited ? "edits and plan"
                               : "plan");
    pen.x++;
    widget_key(&pen, 'B', "Change");
}

void views_draw(App *app, Rect area)
{
    Canvas *canvas = &app->canvas;
    const ShownPlan shown = proposal_shown_plan(&app->editor);
    const PlanOptions options = runs_options_of_view(app);
    if (app->view >= VIEW_COMPARE && app->view <= VIEW_SURVIVE)
        draw_baseline(app, &area);
    if (app->view == VIEW_PLANS)
        plans_view_draw(canvas, &app->editor.document, app->alternative, area);
    else if (app->view == VIEW_BOARD)
        board_view_draw(canvas, &app->board, area, shown, app_mode(app) == MODE_BOARD);
    else if (app->view == VIEW_SERVICES)
        services_view_draw(canvas, &app->services, &app->board.shown, area);
    else if (app->view == VIEW_PLAN)
        plan_view_draw(canvas, &app->plan, shown, area);
    else if (app->view == VIEW_COMPARE)
        compare_view_draw(canvas, &app->compare, &options, area);
    else if (app->view == VIEW_SURVIVE)
        survive_view_draw(canvas, &app->survive, document_cluster(&app->editor.document), &options,
                          area);
    else if (app->view == VIEW_TRADEOFF)
        tradeoff_view_draw(canvas, &app->tradeoff, &options, area);
    else
        start_view_draw(canvas, &app->start_menu, app->view == VIEW_COURSE, area);
}

Style views_status(const App *app, Text *out)
{
    if (app_mode(app) == MODE_RUNNING) {
        const PlanOptions *options = &app->worker.task.options;
        text_addf(out, "Planning %s with %s… %.1f s of at most %g. Esc cancels.",
                  goal_info(options->goal)->name, method_info(options->method)->name,
                  clock_now() - app->worker.began, options->limits.time_limit);
        return STYLE_ACCENT;
    }
    if (app->view == VIEW_BOARD)
        return board_view_status(&app->board, app->canvas.height >= SCREEN_USUAL_HEIGHT, out);
    if (app->view == VIEW_PLAN)
        return plan_view_status(&app->plan, proposal_shown_plan(&app->editor), out);
    if (app->view == VIEW_PLANS) {
        const Alternative selected = plans_at(&app->editor.document, app->alternative);
        return plans_view_describe(&selected, out);
    }
    if (app->view == VIEW_SERVICES)
        return services_view_status(&app->services, out);
    if (app->view == VIEW_COMPARE)
        return compare_view_status(&app->compare, out);
    if (app->view == VIEW_SURVIVE)
        return survive_view_status(&app->survive, document_cluster(&app->editor.document), out);
    return app->view == VIEW_TRADEOFF ? tradeoff_view_status(&app->tradeoff, out) : STYLE_PLAIN;
}

static void move_among_plans(App *app, Motion motion)
{
    Alternative *list;
    const int count = plans_list(&app->editor.document, &list);
    app->alternative = motion_apply(motion, min_int(app->alternative, count - 1), count, 1);
    free(list);
}

void views_move(App *app, int motion)
{
    if (app->view == VIEW_PLANS)
        move_among_plans(app, motion);
    else if (app->view == VIEW_BOARD)
        cursor_move(&app->board, motion);
    else if (app->view == VIEW_PLAN)
        plan_view_move(&app->plan, proposal_shown_plan(&app->editor).plan, motion);
    else if (app->view == VIEW_COMPARE)
        app->compare.selected = motion_apply(motion, (int)app->compare.selected, METHOD_COUNT, 1);
    else if (app->view == VIEW_TRADEOFF)
        tradeoff_view_move(&app->tradeoff, motion);
    else if (app->view == VIEW_SURVIVE)
        survive_view_move(&app->survive, motion);
    else if (app->view == VIEW_SERVICES)
        services_view_move(&app->services, motion);
    else
        menu_move(&app->start_menu, motion);
}

void views_click(App *app, int item)
{
    if (app->view == VIEW_PLAN) {
        plan_view_select(&app->plan, proposal_shown_plan(&app->editor).plan, item);
    } else if (app->view == VIEW_PLANS) {
        app->alternative = item;
    } else if (app->view == VIEW_COMPARE) {
        app->compare.selected = (Method)item;
    } else if (app->view == VIEW_TRADEOFF) {
        app->tradeoff.selected = item;
    } else if (app->view == VIEW_SURVIVE) {
        app->survive.selected = item;
    } else if (app->view == VIEW_SERVICES) {
        app->services.selected = item;
    } else {
        app->start_menu.selected = item;
        views_open_entry(app);
    }
}

void views_show(App *app, int view)
{
    app->view = (ViewId)view;
    if (view == VIEW_START) {
        start_menu_fill(&app->start_menu);
    } else if (view == VIEW_COURSE) {
        course_list(&app->course, &app->start_menu);
        editor_changed(&app->editor, CHANGED_CLUSTER);
    } else {
        app->tradeoff.finished = app->tradeoff.curve.count;
        app->survive.finished = app->survive.survival;
    }
}

void views_compare(App *app)
{
    const bool has_plans = app->editor.document.plan_count;
    const bool to_plans = app->view == VIEW_COMPARE || (app->view != VIEW_PLANS && has_plans);
    views_show(app, to_plans ? VIEW_PLANS : VIEW_COMPARE);
}

/* Puts it on the board. Without `whole`, only its edits. False, with a message, if it cannot. */
static bool put_on_board(App *app, Alternative chosen, bool whole)
{
    Document *document = &app->editor.document;
    if (!chosen.saved.start) {
        message_set(&app->message, STYLE_BAD, "Its edits cannot be made: %s.", chosen.saved.remark);
        return false;
    }
    Text label = {0};
    text_addf(&label, "opening '%s'", chosen.title);
    Cluster *start = whole ? NULL : plan_before_purchase(chosen.saved.start);
    const bool as_named = whole && chosen.id && !chosen.saved.source;
    if (!whole || !chosen.saved.on_board)
        plans_put_on_board(document,
                           whole ? &chosen.saved : &(SavedPlan){.start = start, .board = start},
                           as_named ? chosen.id : ++document->last_id, text_string(&label));
    cluster_free(start);
    text_free(&label);
    editor_changed(&app->editor, CHANGED_CLUSTER);
    app_catch_up(app);
    app->view = VIEW_BOARD;
    return true;
}

void views_open_plan(App *app)
{
    const Alternative chosen = plans_at(&app->editor.document, app->alternative);
    if (put_on_board(app, chosen, true) && !chosen.saved.on_board)
        message_set(&app->message, STYLE_PLAIN, "The board shows %s'%s'. u goes back.",
                    chosen.saved.source ? "only the edits of " : "", chosen.title);
}

/* The workload that a plan for one has made room for, or NO_WORKLOAD. */
static int only_placed(const SavedPlan *saved)
{
    for (int w = 0; saved->plan.for_one && saved->plan.at && w < saved->start->workload_count;
         w++) {
        if (slot_waiting(saved->start->at[w]) && !slot_pending(saved->plan.at[w]))
            return w;
    }
    return NO_WORKLOAD;
}

void views_plan_again(App *app)
{
    const Alternative chosen = plans_at(&app->editor.document, app->alternative);
    if (!chosen.saved.has_goal) {
        message_set(&app->message, STYLE_WARNING, "No run made this, so there is none to repeat.");
        return;
    }
    /* The version that it borrows from may leave the history. */
    char *failed = chosen.saved.failed ? alloc_string(chosen.saved.failed) : NULL;
    const int room_for = only_placed(&chosen.saved);
    if (put_on_board(app, chosen, false)) {
        app->editor.planned_again = chosen.id;
        runs_repeat(app, &chosen.saved.plan.options, failed, room_for);
    }
    free(failed);
}

void views_open_service(App *app)
{
    BoardState *board = &app->board;
    const int service = services_view_selected(&app->services);
    if (service == NO_SERVICE)
        return;
    app->view = VIEW_BOARD;
    if (board->overview)
        display_zoom(board);
    display_service(board, service);
    for (int w = 0; w < board->shown.cluster->workload_count; w++) {
        if (board->shown.cluster->workloads[w].service == service &&
            !slot_gone(board->shown.at[w])) {
            cursor_to_workload(board, w);
            return;
        }
    }
}

void views_find_service(App *app)
{
    app_show_dialog(app, dialog_find_service(&app->services), NULL);
}

void views_about_plan(App *app)
{
    app_show_dialog(app, dialog_about_plan(&app->editor, app->alternative), NULL);
}

void views_delete_plan(App *app)
{
    app_show_dialog(app, dialog_delete_plan(&app->editor, app->alternative), NULL);
}

void views_back(App *app)
{
    if (app->worker.task.kind >= TASK_COMPARE)
        runs_cancel(app);
    else if (app->view == VIEW_COURSE)
        views_show(app, VIEW_START);
    else if (app->editor.document.count)
        app->view = VIEW_BOARD;
}

static void open_cluster(App *app)
{
    const int entry = menu_selected(&app->start_menu)->value;
    if (entry == ENTRY_OPEN) {
        app_show_dialog(app, dialog_open_file(&app->editor), NULL);
    } else if (entry == ENTRY_EMPTY) {
        app_show_dialog(app, dialog_new_cluster(&app->editor), NULL);
    } else if (entry == ENTRY_GENERATE) {
        app_show_dialog(app, dialog_generate(&app->editor), NULL);
    } else {
        Error error;
        Cluster *cluster = start_menu_example(entry, &error);
        if (cluster)
            editor_open(&app->editor, cluster, embedded_examples[entry].name);
        else
            message_set(&app->message, STYLE_BAD, "%s", error.message);
    }
}

void views_open_entry(App *app)
{
    const int entry = menu_selected(&app->start_menu)->value;
    if (app->view == VIEW_COURSE)
        course_play(&app->course, entry, 1);
    else if (entry == ENTRY_LEARN)
        views_show(app, VIEW_COURSE);
    else
        app_after_saving(app, open_cluster);
}

/* After a refusal a drag by keys goes on, so that the user can try the next slot. */
void views_drop(App *app)
{
    if (!drag_has_moved(&app->board))
        drag_cancel(&app->board);
    else if (app->board.attempt)
        course_drop(&app->course);
    else
        edits_drop(&app->editor);
    if (app->board.drag.state == DRAG_BY_MOUSE)
        drag_cancel(&app->board);
}
