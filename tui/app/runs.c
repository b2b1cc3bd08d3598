#include "tui/app/runs.h"

#include <math.h>
#include <stdio.h>

#include "core/base/clock.h"
#include "core/plan/remedy.h"
#include "tui/board/cursor.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/plans.h"
#include "tui/editor/proposal.h"

/* The most that the checkup of a cluster as found may take. */
static const double CHECKUP_SECONDS = 2;

static void take_contender(App *app, Method method, const Outcome *outcome)
{
    Contender *contender = &app->compare.comparison.of[method];
    *contender = (Contender){outcome->succeeded, outcome->plan, "", outcome->seconds};
    snprintf(contender->refusal, REASON_SIZE, "%.*s", REASON_SIZE - 1, outcome->error.message);
    app->compare.finished[method] = true;
}

static void take_curve(App *app, const Outcome *outcome)
{
    app->tradeoff = (TradeoffView){app->tradeoff.axis, .finished = true};
    if (outcome->succeeded)
        app->tradeoff.curve = outcome->curve;
    app->tradeoff.selected = max_int(0, app->tradeoff.curve.count - 1);
    snprintf(app->tradeoff.refusal, REASON_SIZE, "%.*s", REASON_SIZE - 1, outcome->error.message);
}

static void take_survival(App *app, const Outcome *outcome)
{
    survive_view_clear(&app->survive);
    app->survive.finished = true;
    app->survive.survival = outcome->survival;
    snprintf(app->survive.refusal, REASON_SIZE, "%.*s", REASON_SIZE - 1, outcome->error.message);
}

static void take_steps(Document *document, const Outcome *outcome)
{
    Version *version = document_version(document);
    if (!outcome->succeeded) {
        version->no_plan = alloc_string(outcome->error.message);
        return;
    }
    document_set_plan(document, outcome->plan,
                      plan_notes_new(version->running, &outcome->plan, NULL), version->id);
}

static void take_remedies(Version *version, const Outcome *outcome)
{
    PlanNotes notes = plan_notes_new(version->running, &version->plan, &outcome->remedies);
    notes.failed = version->notes.failed;
    version->notes.failed = (Text){0};
    plan_notes_free(&version->notes);
    version->notes = notes;
}

static void take_checkup(App *app, const SolverTask *task, Outcome *outcome)
{
    checkup_answer(&app->board.checkup, task->cluster, outcome->succeeded ? &outcome->plan : NULL);
    plan_free(&outcome->plan);
    if (app->dialog && app->dialog->kind == DIALOG_PAGE && app->dialog->update)
        dialog_update(app->dialog);
}

static void propose(App *app, const SolverTask *task, Outcome *outcome)
{
    const Occasion occasion = {task->kind == TASK_ROOM ? task->workload : NO_WORKLOAD,
                               task->kind == TASK_RECOVER ? &task->failure : NULL,
                               &outcome->remedies, &outcome->better};
    app->view = VIEW_BOARD;
    proposal_show(&app->editor, &outcome->plan, occasion, app->canvas.height);
}

static void take_outcome(App *app, const SolverTask *task, Outcome *outcome)
{
    if (task->kind == TASK_COMPARE)
        take_contender(app, task->options.method, outcome);
    else if (task->kind == TASK_TRADEOFF)
        take_curve(app, outcome);
    else if (task->kind == TASK_SURVIVE)
        take_survival(app, outcome);
    else if (task->kind == TASK_BY_HAND)
        take_steps(&app->editor.document, outcome);
    else if (task->kind == TASK_CHECKUP)
        take_checkup(app, task, outcome);
    else if (task->kind == TASK_REMEDIES)
        take_remedies(document_version(&app->editor.document), outcome);
    else if (outcome->succeeded)
        propose(app, task, outcome);
    else
        message_set(&app->message, STYLE_BAD, "No plan: %s. R sets the method and the limits.",
                    outcome->error.message);
}

static void launch(App *app, SolverTask task)
{
    if (!task.cluster)
        task.cluster = document_cluster(&app->editor.document);
    Outcome outcome = {0};
    if (!worker_start(&app->worker, &task, &outcome.error))
        take_outcome(app, &task, &outcome);
}

void runs_collect(App *app)
{
    const SolverTask task = app->worker.task;
    Outcome outcome;
    if (task.kind != TASK_NONE && worker_collect(&app->worker, &outcome)) {
        take_outcome(app, &task, &outcome);
    } else if (task.kind == TASK_SURVIVE) {
        app->survive.done = app->worker.progress.done;
        app->survive.total = app->worker.progress.total;
    }
}

static void launch_on_board(App *app, SolverTask task)
{
    app->view = VIEW_BOARD;
    if (board_proposing(&app->board))
        editor_changed(&app->editor, CHANGED_PROPOSAL);
    launch(app, task);
}

static void start_plan(App *app)
{
    launch_on_board(app, (SolverTask){TASK_PLAN, .options = editor_options(
                                                     &app->editor, app->editor.options.goal)});
}

/* Only the exact method answers these questions, and none of them buys nodes. */
static PlanOptions exact_options(const App *app, Goal goal)
{
    PlanOptions options = editor_options(&app->editor, goal);
    options.method = METHOD_EXACT;
    options.buy = (NodeOffers){0};
    return options;
}

static void compare_on(App *app, Goal goal)
{
    if (app->compare.goal != goal)
        compare_view_clear(&app->compare);
    app->compare.goal = goal;
}

void runs_start_goal(App *app, int goal)
{
    app->editor.options.goal = (Goal)goal;
    compare_on(app, app->editor.options.goal);
    start_plan(app);
}

static void apply_options(App *app)
{
    document_forget_hand_plans(&app->editor.document);
    editor_changed(&app->editor, CHANGED_CLUSTER);
    app_catch_up(app);
    compare_on(app, app->editor.options.goal);
    if (app->view < VIEW_COMPARE || app->view == VIEW_PLANS)
        start_plan(app);
}

void runs_ask_options_for(App *app, int goal)
{
    app_show_dialog(app, dialog_run_options(&app->editor, (Goal)goal), apply_options);
}

void runs_ask_options(App *app)
{
    runs_ask_options_for(
        app, (int)(app->view == VIEW_COMPARE ? app->compare.goal : app->editor.options.goal));
}

void runs_repeat(App *app, const PlanOptions *options, const char *failed, int room_for)
{
    const Document *document = &app->editor.document;
    SolverTask task = {room_for == NO_WORKLOAD ? TASK_PLAN : TASK_ROOM, .options = *options,
                       .workload = room_for, .found = document->found};
    Error unknown;
    if (failed && area_find(document_cluster(document), failed, &task.failure, &unknown))
        task.kind = TASK_RECOVER;
    app->editor.options = task.options;
    launch_on_board(app, task);
}

void runs_start_better(App *app)
{
    /* The board has one only for the cluster as found. */
    const Checkup checkup =
        app->board.checkup.ailing ? app->board.checkup : checkup_new(&app->board.shown);
    const bool unplanned =
        !board_proposing(&app->board) && !document_version(&app->editor.document)->plan.at;
    if (app->editor.better.found)
        launch_on_board(app, (SolverTask){TASK_PLAN, .options = app->editor.better.options});
    else if (checkup.ailing && (checkup.helps || !checkup.answered) && unplanned)
        launch_on_board(app, (SolverTask){TASK_PLAN, .options = exact_options(app, checkup.goal)});
    else
        message_set(&app->message, STYLE_PLAIN, "No other run is known to do better.");
}

static void recover(App *app)
{
    launch_on_board(app, (SolverTask){TASK_RECOVER, .options = exact_options(app, GOAL_MAKE_ROOM),
                                      .failure = app->editor.to_fail});
}

void runs_ask_failure(App *app)
{
    app_show_dialog(app, dialog_fail(&app->editor), recover);
}

/* The other tasks are goals. */
enum { EMPTY_NODES = GOAL_COUNT, TEST_FAILURE };

static void choose_task(Dialog *dialog, int task)
{
    App *app = dialog->subject;
    if (task == EMPTY_NODES) {
        app_show_dialog(app, dialog_empty_nodes(&app->editor), apply_options);
    } else if (task == TEST_FAILURE) {
        editor_changed(&app->editor, CHANGED_PROPOSAL);
        runs_ask_failure(app);
    } else {
        runs_ask_options_for(app, task);
    }
}

void runs_ask_task(App *app)
{
    static const struct {
        int task;
        char key;
        const char *words;
    } tasks[] = {
        {GOAL_INITIAL, 'i', "Place waiting pods"},
        {GOAL_MAKE_ROOM, 'w', "Place waiting pods, moving others to make room"},
        {GOAL_JOINT, 'p', "Place waiting pods, and free GPUs too"},
        {EMPTY_NODES, 'D', "Empty these nodes"},
        {GOAL_CONSOLIDATE, 'C', "Cut the bill: hand nodes back"},
        {GOAL_COMPACT, 'c', "Free GPUs, moving least"},
        {GOAL_RECONFIGURE, 'r', "Free GPUs, wasting least"},
        {GOAL_SPREAD, 's', "Spread replicas"},
        {GOAL_ROLL, 'M', "Patch every node, a few at a time"},
        {TEST_FAILURE, 'F', "Test a failure"},
    };
    Dialog *dialog = dialog_new_menu("What do you want to do?", app, choose_task);
    for (int i = 0; i < COUNT_OF(tasks); i++) {
        MenuItem *item = menu_add(&dialog->menu, tasks[i].task, "%s", tasks[i].words);
        item->key = (unsigned char)tasks[i].key;
        if (tasks[i].task < GOAL_COUNT)
            menu_set_detail(item, "%s", goal_info((Goal)tasks[i].task)->name);
    }
    menu_select_value(&dialog->menu, (int)app->editor.options.goal);
    app_show_dialog(app, dialog, NULL);
}

void runs_make_room(App *app)
{
    const int workload = cursor_workload(&app->board);
    if (workload == NO_WORKLOAD || !slot_pending(app->board.shown.at[workload])) {
        message_set(&app->message, STYLE_WARNING,
                    "Select a pending workload first: Tab goes to the tray.");
        return;
    }
    launch_on_board(app, (SolverTask){TASK_ROOM, .options = exact_options(app, GOAL_MAKE_ROOM),
                                      .workload = workload});
}

void runs_cancel(App *app)
{
    const SolverTask task = app->worker.task;
    worker_cancel(&app->worker);
    Outcome cancelled = {.error = {ERROR_INPUT, "cancelled"}};
    if (task.kind == TASK_TRADEOFF)
        take_curve(app, &cancelled);
    if (task.kind == TASK_SURVIVE)
        take_survival(app, &cancelled);
    for (Method method = 0; task.kind == TASK_COMPARE && method < METHOD_COUNT; method++) {
        if (!app->compare.finished[method])
            take_contender(app, method, &cancelled);
    }
    message_set(&app->message, STYLE_PLAIN, "Cancelled.");
}

static PlanOptions compare_options(const App *app)
{
    return editor_options(&app->editor, app->compare.goal);
}

/* The quick methods go before the exact one, which may take long too. */
static SolverTask next_contender(const App *app)
{
    for (int i = 0; i < 2 * METHOD_COUNT; i++) {
        const Method method = method_in_turn(i % METHOD_COUNT);
        const bool quick = !method_info(method)->exact && !method_info(method)->slow;
        if (!app->compare.finished[method] && (quick || i >= METHOD_COUNT)) {
            SolverTask task = {.kind = TASK_COMPARE, .options = compare_options(app)};
            task.options.method = method;
            return task;
        }
    }
    return (SolverTask){0};
}

static void next_goal(App *app)
{
    compare_on(app, (app->compare.goal + 1) % GOAL_COUNT);
}

static void propose_method(App *app)
{
    const Contender *contender = &app->compare.comparison.of[app->compare.selected];
    if (!contender->planned) {
        message_set(&app->message, STYLE_WARNING, "%s has no plan to take.",
                    method_info(app->compare.selected)->name);
        return;
    }
    Outcome outcome = {.plan =
                           plan_copy(&contender->plan, document_cluster(&app->editor.document))};
    propose(app, &(SolverTask){.kind = TASK_COMPARE}, &outcome);
}

static PlanOptions curve_options(const App *app)
{
    return exact_options(app,
                         app->tradeoff.axis == AXIS_WAIT ? app->editor.options.goal : GOAL_COMPACT);
}

static SolverTask curve_task(const App *app)
{
    return (SolverTask){app->tradeoff.finished ? TASK_NONE : TASK_TRADEOFF,
                        .options = curve_options(app), .axis = app->tradeoff.axis};
}

static void next_axis(App *app)
{
    app->tradeoff = (TradeoffView){.axis = (app->tradeoff.axis + 1) % AXIS_COUNT};
}

static void propose_point(App *app)
{
    const TradeoffView *view = &app->tradeoff;
    if (view->curve.count)
        launch_on_board(app,
                        (SolverTask){TASK_POINT, .options = curve_options(app), .axis = view->axis,
                                     .point = view->curve.points[view->selected]});
}

static PlanOptions survival_options(const App *app)
{
    return exact_options(app, GOAL_MAKE_ROOM);
}

static SolverTask survival_task(const App *app)
{
    return (SolverTask){app->survive.finished ? TASK_NONE : TASK_SURVIVE,
                        .options = survival_options(app), .level = app->survive.level};
}

static void next_level(App *app)
{
    survive_view_clear(&app->survive);
    app->survive.level = (app->survive.level + 1) % LEVEL_COUNT;
}

static void propose_recovery(App *app)
{
    const Failure *failure = survive_view_selected(&app->survive);
    if (!failure)
        return;
    app->editor.to_fail = failure->area;
    recover(app);
}

/* The views that the solver fills. */
static const struct {
    PlanOptions (*options)(const App *app);
    SolverTask (*task)(const App *app); /* of TASK_NONE once the view is filled */
    void (*next_question)(App *app);
    void (*propose_selected)(App *app);
} solved_views[VIEW_COUNT] = {
    [VIEW_COMPARE] = {compare_options, next_contender, next_goal, propose_method},
    [VIEW_TRADEOFF] = {curve_options, curve_task, next_axis, propose_point},
    [VIEW_SURVIVE] = {survival_options, survival_task, next_level, propose_recovery},
};

PlanOptions runs_options_of_view(const App *app)
{
    return solved_views[app->view].options(app);
}

void runs_next_question(App *app)
{
    worker_cancel(&app->worker);
    solved_views[app->view].next_question(app);
}

void runs_propose_selected(App *app)
{
    solved_views[app->view].propose_selected(app);
}

/* What is worked out while nothing else is. */
static SolverTask spare_task(const App *app, const Version *version)
{
    const Checkup *checkup = &app->board.checkup;
    if (checkup->ailing && !checkup->answered) {
        SolverTask task = {TASK_CHECKUP, .options = exact_options(app, checkup->goal)};
        task.options.limits.time_limit = fmin(CHECKUP_SECONDS, task.options.limits.time_limit);
        return task;
    }
    if (plans_of_version(version).has_goal && !version->notes.has_remedies &&
        remedy_may_apply(version->running, &version->plan))
        return (SolverTask){TASK_REMEDIES, version->running, .earlier = &version->plan};
    return (SolverTask){0};
}

static SolverTask needed_task(const App *app)
{
    if (app->view < VIEW_BOARD || app->board.attempt)
        return (SolverTask){0};
    const SolverTask of_view =
        solved_views[app->view].task ? solved_views[app->view].task(app) : (SolverTask){0};
    if (of_view.kind != TASK_NONE || app->view == VIEW_COMPARE)
        return of_view;
    const Version *version = document_version(&app->editor.document);
    const Version *earlier = plans_earlier(&app->editor.document);
    if (board_proposing(&app->board) || app->board.later.at)
        return (SolverTask){0};
    if (version->plan.at || version->no_plan ||
        !(info_takes_steps(&app->board.shown) || (earlier && earlier->plan.cost.maintained)))
        return spare_task(app, version);
    return (SolverTask){TASK_BY_HAND,
                        version->running,
                        editor_options(&app->editor, GOAL_JOINT),
                        .wanted = version->cluster,
                        .earlier = earlier ? &earlier->plan : NULL,
                        .earlier_start = earlier ? earlier->running : NULL};
}

void runs_schedule(App *app)
{
    if (app_mode(app) == MODE_RUNNING)
        return;
    const SolverTask task = needed_task(app);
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
