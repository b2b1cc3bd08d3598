#include "tui/app/runs.h"

#include <stdio.h>

#include "tui/board/cursor.h"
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

static void take_outcome(App *app, const Task *task, Outcome *outcome)
{
    Version *version = document_version(&app->document);
    if (task->kind == TASK_COMPARE)
        take_contender(app, task->options.method, outcome);
    else if (task->kind == TASK_TRADEOFF)
        take_curve(app, outcome);
    else if (task->kind == TASK_BY_HAND && outcome->succeeded)
        version->plan = outcome->plan;
    else if (task->kind == TASK_BY_HAND)
        version->no_plan = alloc_string(outcome->error.message);
    else if (outcome->succeeded)
        proposal_show(app, &outcome->plan, task->kind == TASK_ROOM ? task->workload : NO_WORKLOAD);
    else
        app_say(app, STYLE_BAD, "No plan: %s. R sets the method and the limits.",
                outcome->error.message);
}

static void launch(App *app, Task task)
{
    if (!task.cluster)
        task.cluster = document_cluster(&app->document);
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
    if (app_proposing(app)) {
        proposal_drop(app);
        app_refresh(app);
    }
    launch(app, task);
}

void runs_start(App *app, const PlanOptions *options)
{
    launch_on_board(app, (Task){.kind = TASK_PLAN, .options = *options});
}

void runs_start_goal(App *app, int goal)
{
    app->options.goal = (Goal)goal;
    if (app->compare.goal != app->options.goal)
        runs_forget_comparison(app);
    app->compare.goal = app->options.goal;
    runs_start(app, &app->options);
}

bool runs_may_make_room(const App *app, int workload)
{
    const MisfitKind kind = app->shown.misfits[workload].kind;
    return slot_pending(app->shown.at[workload]) &&
           (kind == MISFIT_NO_ROOM || kind == MISFIT_NO_START || kind == MISFIT_MEDIA);
}

void runs_make_room(App *app)
{
    const int workload = cursor_workload(app);
    if (workload == NO_WORKLOAD || !slot_pending(app->shown.at[workload])) {
        app_say(app, STYLE_WARNING, "Select a pending workload first: Tab goes to the tray.");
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
    app_say(app, STYLE_PLAIN, "Cancelled.");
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
    if (app->view < VIEW_BOARD || app_in_lesson(app))
        return (Task){0};
    if (app->view == VIEW_COMPARE)
        return next_contender(app);
    if (app->view == VIEW_TRADEOFF && !app->tradeoff.finished) {
        Task task = {.kind = TASK_TRADEOFF, .options = app->options};
        task.options.method = METHOD_EXACT;
        return task;
    }
    const Version *version = document_version(&app->document);
    if (app_proposing(app) || !app->shown.changed_count || version->plan.at || version->no_plan)
        return (Task){0};
    return (Task){TASK_BY_HAND, app->document.running, app->options, 0, version->cluster->at};
}

void runs_schedule(App *app)
{
    if (app_mode(app) == MODE_RUNNING)
        return;
    const Task task = needed_task(app);
    if (task.kind == app->worker.task.kind)
        return;
    worker_cancel(&app->worker);
    if (task.kind != TASK_NONE)
        launch(app, task);
}

void runs_forget_comparison(App *app)
{
    if (app->worker.task.kind == TASK_COMPARE)
        worker_cancel(&app->worker);
    compare_free(&app->compare.comparison);
    app->compare = (CompareView){.goal = app->compare.goal, .selected = app->compare.selected};
}

void runs_forget(App *app)
{
    worker_cancel(&app->worker);
    proposal_drop(app);
    runs_forget_comparison(app);
    app->tradeoff = (TradeoffView){0};
}
