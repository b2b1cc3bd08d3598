/* The goal, the method and the limits of a run. They hold for later runs too. */
#include <limits.h>

#include "tui/app/runs.h"
#include "tui/dialog/dialogs.h"

enum { GOAL, METHOD, MOVES, WAVES, PARALLEL, WINDOW, DOWNTIME, TIME_LIMIT, LOAD_RATE, PARTITION };

static void explain_choice(App *app, Dialog *dialog)
{
    static const char *const about[] = {
        [MOVES] = "The most workloads that may move at all.",
        [WAVES] = "The steps of a wave run together. With 1, no step waits for another.",
        [PARALLEL] = "The most steps in one wave.",
        [WINDOW] = "The estimate must fit into this: 45m, say, or 1h30m.",
        [DOWNTIME] = "Stop and restart a workload where no spare slot lets it step aside.",
        [TIME_LIMIT] = "By then the solver gives the best plan that it has.",
        [LOAD_RATE] = "For the estimate, where a workload has no load_seconds of its own.",
        [PARTITION] = "For the estimate: the time to create or destroy one instance.",
    };
    (void)app;
    const InputForm *form = &dialog->form;
    const int chosen = form->fields[form->focus].chosen;
    page_add(&dialog->page, STYLE_PLAIN, "%s",
             form->focus == GOAL     ? goal_info((Goal)chosen)->summary
             : form->focus == METHOD ? method_info((Method)chosen)->summary
                                     : about[form->focus]);
}

static bool read_options(const InputForm *form, PlanOptions *options, Error *error)
{
    enum { A_DAY = 86400 };
    const char *window = form_string(form, WINDOW);
    *options = plan_options((Goal)form->fields[GOAL].chosen);
    options->method = (Method)form->fields[METHOD].chosen;
    options->allow_downtime = form->fields[DOWNTIME].chosen;
    return form_integer(form, MOVES, 0, INT_MAX - 1, &options->max_moves, error) &&
           form_integer(form, WAVES, 1, INT_MAX - 1, &options->max_waves, error) &&
           form_integer(form, PARALLEL, 1, INT_MAX - 1, &options->max_parallel, error) &&
           (!*window || timing_parse(window, &options->window, error)) &&
           form_number(form, TIME_LIMIT, 0.01, A_DAY, &options->time_limit, error) &&
           form_number(form, LOAD_RATE, 0.001, 1e6, &options->timing.load_rate, error) &&
           form_number(form, PARTITION, 0, A_DAY, &options->timing.partition_seconds, error);
}

static bool submit_run(App *app, Dialog *dialog, Error *error)
{
    PlanOptions options;
    if (!read_options(&dialog->form, &options, error))
        return false;
    app->options = options;
    app->contest.goal = options.goal;
    document_forget_hand_plans(&app->document);
    app_changed(app);
    if (app->view != VIEW_COMPARE && app->view != VIEW_TRADEOFF)
        runs_start(app, &options);
    return true;
}

void dialog_run(App *app)
{
    const PlanOptions *options = &app->options;
    const Goal goal = app->view == VIEW_COMPARE ? app->contest.goal : options->goal;
    Dialog *dialog = dialog_open(app, DIALOG_FORM, "Run");
    InputForm *form = &dialog->form;
    Field *field = form_add_choice(form, "Goal");
    for (Goal each = 0; each < GOAL_COUNT; each++)
        field_add_choice(field, goal_info(each)->name, each == goal);
    field = form_add_choice(form, "Method");
    for (Method each = 0; each < METHOD_COUNT; each++)
        field_add_choice(field, method_info(each)->name, each == options->method);
    form_add_number(form, "Max moves", options->max_moves, 0)->placeholder = "no limit";
    form_add_number(form, "Max waves", options->max_waves, 0)->placeholder = "no limit";
    form_add_number(form, "Max parallel", options->max_parallel, 0)->placeholder = "no limit";
    Text window = {0};
    if (options->window > 0)
        timing_add(&window, options->window);
    form_add_text(form, "Window", text_string(&window))->placeholder = "no limit";
    text_free(&window);
    form_add_switch(form, "Allow downtime", options->allow_downtime);
    form_add_number(form, "Time limit, s", options->time_limit, 0);
    form_add_number(form, "Load rate, GB/s", options->timing.load_rate, 0);
    form_add_number(form, "Partitioning, s", options->timing.partition_seconds, 0);
    dialog->verb = "Run";
    dialog->update = explain_choice;
    dialog->submit = submit_run;
    dialog_update(app);
}
