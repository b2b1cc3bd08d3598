#include "tui/app/runs.h"

#include <stdio.h>

#include "core/base/clock.h"
#include "tui/board/cursor.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/proposal.h"

static void take_contender(App *app, Method method, const Outcome *outcome)
{
    Contender *contender = &app->compare.comparison.of[method];
    *contender = (Contender){outcome->succeeded, outcome->plan, "", outcome->seconds};
    snprintf(contender->refusal, REASON_SIZE, "%.*s", REASON_SIZE - 1, outcome->error.message);
    app->compare.finished[method] = true;
}

static void take_curve(App *app, const Outcome *outcome)
{
    app->tradeoff = (TradeoffView){.finished = true};
    if (outcome->succeeded)
        app->tradeoff.curve = outcome->curve;
    app->tradeoff.selected = max_int(0, app->tradeoff.curve.count - 1);
    snprintf(app->tradeoff.refusal, REASON_SIZE, "%.*s", REASON_SIZE - 1, outcome->error.message);
}

static void propose(App *app, Plan *plan, int room_for)
{
    app->view = VIEW_BOARD;
    proposal_show(&app->editor, plan, room_for, app->canvas.height);
}

static void take_outcome(App *app, const Task *task, Outcome *outcome)
{
    Version *version = document_version(&app->editor.document);
    if (task->kind == TASK_COMPARE)
        take_contender(app, task->options.method, outcome);
    else if (task->kind == TASK_TRADEOFF)
        take_curve(app, outcome);
    else if (task->kind == TASK_BY_HAND && outcome->succeeded)
        version->plan = outcome->plan;
    else if (task->kind == TASK_BY_HAND)
        version->no_plan = alloc_string(outcome->error.message);
    else if (outcome->succeeded)
        propose(app, &outcome->plan, task->kind == TASK_ROOM ? task->workload : NO_WORKLOAD);
    else
        message_set(&app->message, STYLE_BAD, "No plan: %s. R sets the method and the limits.",
                    outcome->error.message);
}

static void launch(App *app, Task task)
{
    if (!task.cluster)
        task.cluster = document_cluster(&app->editor.document);
    Outcome outcome = {0};
    if (!worker_start(&app->worker, &task, &outcome.error))
        take_outcome(app, &task, &outcome);
}

void runs_collect(App *app)
{
    const Task task = app->worker.task;
    Outcome outcome;
    if (task.kind != TASK_NONE && worker_collect(&app->worker, &outcome))
        take_outcome(app, &task, &outcome);
}

static void launch_on_board(App *app, Task task)
{
    app->view = VIEW_BOARD;
    if (board_proposing(&app->board))
        editor_changed(&app->editor, CHANGED_PROPOSAL);
    launch(app, task);
}

static void start_plan(App *app, const PlanOptions *options)
{
    launch_on_board(app, (Task){.kind = TASK_PLAN, .options = *options});
}

static void compare_on(App *app, Goal goal)
{
    if (app->compare.goal != goal)
        compare_view_clear(&app->compare);
    app->compare.goal = goal;
}

void runs_start_goal(App *app, int goal)
{
    app->options.goal = (Goal)goal;
    compare_on(app, app->options.goal);
    start_plan(app, &app->options);
}

static void apply_options(App *app)
{
    document_forget_hand_plans(&app->editor.document);
    editor_changed(&app->editor, CHANGED_CLUSTER);
    app_catch_up(app);
    compare_on(app, app->options.goal);
    if (app->view != VIEW_COMPARE && app->view != VIEW_TRADEOFF)
        start_plan(app, &app->options);
}

void runs_ask_options(App *app)
{
    const Goal goal = app->view == VIEW_COMPARE ? app->compare.goal : app->options.goal;
    app_show_dialog(app, dialog_run_options(&app->options, goal), apply_options);
}

void runs_compare_next_goal(App *app)
{
    worker_cancel(&app->worker);
    compare_on(app, (app->compare.goal + 1) % GOAL_COUNT);
}

void runs_propose_method(App *app)
{
    const Contender *contender = &app->compare.comparison.of[app->compare.selected];
    if (!contender->planned) {
        message_set(&app->message, STYLE_WARNING, "%s has no plan to take.",
                    method_info(app->compare.selected)->name);
        return;
    }
    Plan plan = contender->plan;
    plan.at = alloc_copy(plan.at, app->board.shown.cluster->workload_count, sizeof(Slot));
    plan.schedule = schedule_copy(&plan.schedule);
    propose(app, &plan, NO_WORKLOAD);
}

void runs_propose_point(App *app)
{
    if (!app->tradeoff.curve.count)
        return;
    PlanOptions options =
        tradeoff_options(AXIS_GPUS, &app->options, &app->tradeoff.curve.points[app->tradeoff.selected]);
    options.method = METHOD_EXACT;
    start_plan(app, &options);
}

void runs_make_room(App *app)
{
    const int workload = cursor_workload(&app->board);
    if (workload == NO_WORKLOAD || !slot_pending(app->board.shown.at[workload])) {
        message_set(&app->message, STYLE_WARNING,
                    "Select a pending workload first: Tab goes to the tray.");
        return;
    }
    Task task = {.kind = TASK_ROOM, .options = app->options, .workload = workload};
    task.options.goal = GOAL_MAKE_ROOM;
    task.options.method = METHOD_EXACT;
    launch_on_board(app, task);
}

void runs_cancel(App *app)
{
    const Task task = app->worker.task;
    worker_cancel(&app->worker);
    Outcome cancelled = {.error = {ERROR_INPUT, "cancelled"}};
    if (task.kind == TASK_TRADEOFF)
        take_curve(app, &cancelled);
    for (Method method = 0; task.kind == TASK_COMPARE && method < METHOD_COUNT; method++) {
        if (!app->compare.finished[method])
            take_contender(app, method, &cancelled);
    }
    message_set(&app->message, STYLE_PLAIN, "Cancelled.");
}

static Task next_contender(const App *app)
{
    for (int i = 0; i < METHOD_COUNT; i++) {
        if (!app->compare.finished[method_in_turn(i)]) {
            Task task = {.kind = TASK_COMPARE, .options = app->options};
            task.options.goal = app->compare.goal;
            task.options.method = method_in_turn(i);
            return task;
        }
    }
    return (Task){0};
}

static Task needed_task(const App *app)
{
    if (app->view < VIEW_BOARD || app->board.attempt)
        return (Task){0};
    if (app->view == VIEW_COMPARE)
        return next_contender(app);
    if (app->view == VIEW_TRADEOFF && !app->tradeoff.finished) {
        Task task = {.kind = TASK_TRADEOFF, .options = app->options};
        task.options.method = METHOD_EXACT;
        return task;
    }
    const Version *version = document_version(&app->editor.document);
    if (board_proposing(&app->board) || !app->board.shown.changed_count || version->plan.at ||
        version->no_plan)
        return (Task){0};
    return (Task){TASK_BY_HAND, app->editor.document.running, app->options, 0,
                  version->cluster->at};
}

void runs_schedule(App *app)
{
    if (app_mode(app) == MODE_RUNNING)
        return;
    const Task task = needed_task(app);
    if (task.kind == app->worker.task.kind)
        return;
    worker_cancel(&app->worker);
    if (task.kind == TASK_COMPARE) {
        app->compare.solving = task.options.method;
        app->compare.began = clock_now();
    }
    if (task.kind == TASK_TRADEOFF)
        app->tradeoff.began = clock_now();
    if (task.kind != TASK_NONE)
        launch(app, task);
}
