#include "tui/app/views.h"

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
#include "tui/widget/widget.h"

enum { WIDEST_START = 78, ABOUT_LINES = 2 };

/* The start screen, and the list of lessons, which looks like it. */
static void draw_start(App *app, Rect area)
{
    Canvas *canvas = &app->canvas;
    Menu *menu = &app->start_menu;
    const bool lessons = app->view == VIEW_COURSE;
    const int wanted = menu->count + ABOUT_LINES + 3;
    area = rect_inset(area, max_int(1, (area.width - WIDEST_START) / 2),
                      max_int(0, (area.height - wanted) / 3));
    canvas_put(canvas, rect_cut_top(&area, 1 + (area.height >= wanted)), STYLE_STRONG,
               lessons ? " Learn MIG by placing workloads. Three stars match the proved optimum."
                       : " Plan where NVIDIA MIG workloads go, and how to get them there.");
    const Rect list = rect_cut_top(&area, min_int(menu->count, area.height - ABOUT_LINES - 1));
    for (MenuItem *item = menu->items; item != END_OF(menu->items, menu->count); item++)
        item->hidden = !*item->label && list.height < menu->count; /* blank lines go first */
    menu_draw(menu, canvas, list);
    widget_rule(canvas, rect_cut_top(&area, 1), "");
    const MenuItem *item = menu_selected(menu);
    AUTO(page_free) Page page = {0};
    page_add(&page, STYLE_PLAIN, "%s", item->about ? item->about : "");
    page_draw(&page, canvas, rect_inset(area, 1, 0), 0);
}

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

static void move_in_start(App *app, Motion motion)
{
    menu_move(&app->start_menu, motion);
}

static void click_in_start(App *app, int item)
{
    app->start_menu.selected = item;
    views_open_entry(app);
}

static void draw_board(App *app, Rect area)
{
    board_view_draw(&app->canvas, &app->board, area, proposal_shown_plan(&app->editor),
                    app_mode(app) == MODE_BOARD);
}

static Style board_status(const App *app, Text *out)
{
    if (app_mode(app) != MODE_RUNNING)
        return board_view_status(&app->board, app->canvas.height >= SCREEN_USUAL_HEIGHT, out);
    const PlanOptions *options = &app->worker.task.options;
    text_addf(out, "Planning %s with %s… %.1f s of at most %g. Esc cancels.",
              goal_info(options->goal)->name, method_info(options->method)->name,
              clock_now() - app->worker.began, options->limits.time_limit);
    return STYLE_ACCENT;
}

static void move_in_board(App *app, Motion motion)
{
    cursor_move(&app->board, motion);
}

static void draw_plan(App *app, Rect area)
{
    plan_view_draw(&app->canvas, &app->plan, proposal_shown_plan(&app->editor), area);
}

static Style plan_status(const App *app, Text *out)
{
    return plan_view_status(&app->plan, proposal_shown_plan(&app->editor), out);
}

static void move_in_plan(App *app, Motion motion)
{
    plan_view_move(&app->plan, proposal_shown_plan(&app->editor).plan, motion);
}

static void click_in_plan(App *app, int item)
{
    plan_view_select(&app->plan, proposal_shown_plan(&app->editor).plan, item);
}

static void draw_compare(App *app, Rect area)
{
    const PlanOptions options = runs_options_of_view(app);
    draw_baseline(app, &area);
    compare_view_draw(&app->canvas, &app->compare, &options, area);
}

static Style compare_status(const App *app, Text *out)
{
    return compare_view_status(&app->compare, out);
}

static void move_in_compare(App *app, Motion motion)
{
    app->compare.selected = motion_apply(motion, (int)app->compare.selected, METHOD_COUNT, 1);
}

static void click_in_compare(App *app, int item)
{
    app->compare.selected = (Method)item;
}

static void draw_tradeoff(App *app, Rect area)
{
    const PlanOptions options = runs_options_of_view(app);
    draw_baseline(app, &area);
    tradeoff_view_draw(&app->canvas, &app->tradeoff, &options, area);
}

static Style tradeoff_status(const App *app, Text *out)
{
    return tradeoff_view_status(&app->tradeoff, out);
}

static void move_in_tradeoff(App *app, Motion motion)
{
    tradeoff_view_move(&app->tradeoff, motion);
}

static void click_in_tradeoff(App *app, int item)
{
    app->tradeoff.selected = item;
}

static void draw_survive(App *app, Rect area)
{
    const PlanOptions options = runs_options_of_view(app);
    draw_baseline(app, &area);
    survive_view_draw(&app->canvas, &app->survive, document_cluster(&app->editor.document),
                      &options, area);
}

static Style survive_status(const App *app, Text *out)
{
    return survive_view_status(&app->survive, document_cluster(&app->editor.document), out);
}

static void move_in_survive(App *app, Motion motion)
{
    survive_view_move(&app->survive, motion);
}

static void click_in_survive(App *app, int item)
{
    app->survive.selected = item;
}

static void draw_services(App *app, Rect area)
{
    services_view_draw(&app->canvas, &app->services, &app->board.shown, area);
}

static Style services_status(const App *app, Text *out)
{
    return services_view_status(&app->services, out);
}

static void move_in_services(App *app, Motion motion)
{
    services_view_move(&app->services, motion);
}

static void click_in_services(App *app, int item)
{
    app->services.selected = item;
}

static void draw_plans(App *app, Rect area)
{
    plans_view_draw(&app->canvas, &app->editor.document, app->alternative, area);
}

static Style plans_status(const App *app, Text *out)
{
    const Alternative selected = plans_at(&app->editor.document, app->alternative);
    return plans_view_describe(&selected, out);
}

static void move_in_plans(App *app, Motion motion)
{
    AUTO_FREE Alternative *list = NULL;
    const int count = plans_list(&app->editor.document, &list);
    app->alternative = motion_apply(motion, min_int(app->alternative, count - 1), count, 1);
}

static void click_in_plans(App *app, int item)
{
    app->alternative = item;
}

const ViewType view_types[VIEW_COUNT] = {
    [VIEW_START] = {draw_start, NULL, move_in_start, click_in_start},
    [VIEW_COURSE] = {draw_start, NULL, move_in_start, click_in_start},
    [VIEW_BOARD] = {draw_board, board_status, move_in_board, .tab = " 1 Board "},
    [VIEW_PLAN] = {draw_plan, plan_status, move_in_plan, click_in_plan, " 2 Plan ",
                   .whole_names = true},
    [VIEW_COMPARE] = {draw_compare, compare_status, move_in_compare, click_in_compare,
                      " 3 Compare "},
    [VIEW_TRADEOFF] = {draw_tradeoff, tradeoff_status, move_in_tradeoff, click_in_tradeoff,
                       " 4 Trade-off "},
    [VIEW_SURVIVE] = {draw_survive, survive_status, move_in_survive, click_in_survive,
                      " 5 Survive "},
    [VIEW_SERVICES] = {draw_services, services_status, move_in_services, click_in_services,
                       " 6 Services ", .whole_names = true},
    [VIEW_PLANS] = {draw_plans, plans_status, move_in_plans, click_in_plans},
};

void views_move(App *app, int motion)
{
    view_types[app->view].move(app, motion);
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
    AUTO(text_free) Text label = text_format("opening '%s'", chosen.title);
    AUTO_CLUSTER Cluster *start = whole ? NULL : plan_before_purchase(chosen.saved.start);
    const bool as_named = whole && chosen.id && !chosen.saved.source;
    if (!whole || !chosen.saved.on_board)
        plans_put_on_board(document,
                           whole ? &chosen.saved : &(SavedPlan){.start = start, .board = start},
                           as_named ? chosen.id : ++document->last_id, text_string(&label));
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
    AUTO_FREE char *failed = chosen.saved.failed ? alloc_string(chosen.saved.failed) : NULL;
    const int room_for = only_placed(&chosen.saved);
    if (put_on_board(app, chosen, false)) {
        app->editor.planned_again = chosen.id;
        runs_repeat(app, &chosen.saved.plan.options, failed, room_for);
    }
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
