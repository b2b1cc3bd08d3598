/* The goal, the method and the limits of a run. They hold for later runs too. */
#include <string.h>

#include "tui/dialog/dialogs.h"

/* A field for each limit follows these two. */
enum { GOAL, METHOD, FIRST_LIMIT };

static void explain_choice(Dialog *dialog)
{
    const InputForm *form = &dialog->form;
    const int chosen = form->fields[form->focus].chosen;
    page_add(&dialog->page, STYLE_PLAIN, "%s",
             form->focus == GOAL     ? goal_info((Goal)chosen)->summary
             : form->focus == METHOD ? method_info((Method)chosen)->summary
                                     : limit_info((Limit)(form->focus - FIRST_LIMIT))->help);
}

static bool read_options(const InputForm *form, PlanOptions *options, Error *error)
{
    *options = plan_options((Goal)form->fields[GOAL].chosen);
    options->method = (Method)form->fields[METHOD].chosen;
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
        const Field *field = &form->fields[FIRST_LIMIT + limit];
        const char *typed = form_string(form, FIRST_LIMIT + (int)limit);
        if (field->kind == FIELD_CHOICE)
            limit_set(&options->limits, limit, field->chosen);
        else if (typed[strspn(typed, " ")] &&
                 !limit_parse(&options->limits, limit, field->label, typed, error))
            return false;
    }
    return true;
}

static void add_limit(InputForm *form, const Limits *limits, Limit limit)
{
    const LimitInfo *info = limit_info(limit);
    if (info->type == VALUE_IS_SWITCH) {
        form_add_switch(form, info->label, limit_get(limits, limit) != 0);
        return;
    }
    Text value = {0};
    limit_add_value(limits, limit, &value);
    Field *field = form_add_text(form, info->label ? info->label : "", text_string(&value));
    field->placeholder = info->words ? "no limit" : "the default";
    field->hidden = !info->label;
    text_free(&value);
}

static bool submit_run(Dialog *dialog, Error *error)
{
    PlanOptions options;
    if (!read_options(&dialog->form, &options, error))
        return false;
    *(PlanOptions *)dialog->subject = options;
    return true;
}

Dialog *dialog_run_options(PlanOptions *options, Goal goal)
{
    Dialog *dialog = dialog_new_form("Run", "Run", options, explain_choice, submit_run);
    InputForm *form = &dialog->form;
    Field *field = form_add_choice(form, "Goal");
    for (Goal each = 0; each < GOAL_COUNT; each++)
        field_add_choice(field, goal_info(each)->name, each == goal);
    field = form_add_choice(form, "Method");
    for (Method each = 0; each < METHOD_COUNT; each++)
        field_add_choice(field, method_info(each)->name, each == options->method);
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++)
        add_limit(form, &options->limits, limit);
    return dialog;
}
