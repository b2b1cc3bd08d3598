/* The goal, the method and the limits of a run. They hold for later runs too. */
#include <stdlib.h>
#include <string.h>

#include "core/model/short_names.h"
#include "tui/dialog/dialogs.h"
#include "tui/dialog/model_field.h"

/* The fields between these are the limits, in the order of limit_at. */
enum { GOAL, METHOD, MAINTAIN, FIRST_LIMIT, BUY = FIRST_LIMIT + LIMIT_COUNT };

/* Those of roll come first, beside the nodes to maintain. */
static Limit limit_at(int field)
{
    int left = field - FIRST_LIMIT;
    for (int i = 0;; i++) {
        const Limit limit = (Limit)(i % LIMIT_COUNT);
        if (limit_info(limit)->roll_only == (i < LIMIT_COUNT) && left-- == 0)
            return limit;
    }
}

static bool applies(const PlacementInfo *info, const PlanOptions *options, Goal goal, Limit limit)
{
    const Cluster *cluster = info->cluster;
    if (limit_info(limit)->roll_only)
        return goal == GOAL_ROLL;
    if (limit == LIMIT_SURVIVE)
        return goal == GOAL_CONSOLIDATE;
    if (!limit_info(limit)->label || limit_is_set(&options->limits, limit))
        return limit_info(limit)->label;
    if (limit != LIMIT_REPARTITIONS && limit != LIMIT_REPARTITION_TIME)
        return limit != LIMIT_WAIT || info->has_ends;
    bool any_static = false;
    for (int n = 0; n < cluster->node_count; n++)
        any_static |= manager_is_static(cluster->nodes[n].manager);
    return any_static;
}

static const char *help_of(const InputForm *form, Goal goal)
{
    const int field = form->focus;
    if (field == GOAL || field == METHOD)
        return field == GOAL ? goal_info(goal)->summary
                             : method_info((Method)form->fields[METHOD].chosen)->summary;
    if (field == MAINTAIN && goal != GOAL_ROLL)
        return "the nodes, zones, pools or GPUs to drain, between commas";
    if (field == MAINTAIN || field == BUY)
        return field == BUY
                   ? "kinds of node that the plan may buy, between commas: H100-80GB:8:98.3"
                   : "the nodes, zones or pools to take out, between commas";
    return limit_at(field) == LIMIT_WINDOW && goal == GOAL_ROLL
               ? "split the work into windows of, say, 2h, that each end in a safe state"
               : limit_info(limit_at(field))->help;
}

static void update_run(Dialog *dialog)
{
    const Editor *editor = dialog->subject;
    InputForm *form = &dialog->form;
    const Goal goal = (Goal)form->fields[GOAL].chosen;
    form->fields[MAINTAIN].hidden = goal != GOAL_ROLL && !dialog->argument;
    form->fields[BUY].hidden = !goal_may_buy(goal);
    for (int field = FIRST_LIMIT; field < BUY; field++)
        form->fields[field].hidden =
            !applies(&editor->board->shown, &editor->options, goal, limit_at(field));
    if (!dialog->fault.length)
        page_add(&dialog->page, STYLE_PLAIN, "%s", help_of(form, goal));
}

/* A hidden field keeps what it was last run with. */
static bool read_limits(const InputForm *form, Limits *limits, Error *error)
{
    const Limits defaults = limits_default();
    for (int index = FIRST_LIMIT; index < BUY; index++) {
        const Field *field = &form->fields[index];
        const Limit limit = limit_at(index);
        const char *typed = form_string(form, index);
        if (field->hidden)
            continue;
        limit_set(limits, limit,
                  field->kind == FIELD_CHOICE ? field->chosen : limit_get(&defaults, limit));
        if (field->kind != FIELD_CHOICE && typed[strspn(typed, " ")] &&
            !limit_parse(limits, limit, field->label, typed, error))
            return false;
    }
    return true;
}

static bool read_offers(const InputForm *form, const Cluster *cluster, NodeOffers *offers,
                        Error *error)
{
    if (form->fields[BUY].hidden)
        return true;
    *offers = (NodeOffers){0};
    const char *typed = form_string(form, BUY);
    bool read = true;
    for (char *offer; read && (offer = form_next_name(&typed)); free(offer))
        read = purchase_parse(offers, form->fields[BUY].label, offer, error) &&
               model_field_check(cluster, offers->offers[offers->count - 1].model, error);
    return read && purchase_check(offers, cluster, error);
}

static bool mark_nodes(Cluster *cluster, const char *typed, bool drains, Error *error)
{
    for (int n = 0; !drains && n < cluster->node_count; n++)
        cluster->nodes[n].maintain = false;
    bool known = true;
    for (char *name; known && (name = form_next_name(&typed)); free(name)) {
        Area area;
        known = short_find_area(cluster, name, &area, error);
        if (known && drains)
            area_drain(cluster, area);
        for (int gpu = NO_GPU;
             known && !drains && (gpu = area_next_gpu(cluster, area, gpu)) != NO_GPU;)
            cluster->nodes[cluster->gpus[gpu].node].maintain = true;
    }
    return known;
}

/* The nodes to maintain or to empty are marks on the cluster, so choosing them is an edit. */
static bool read_nodes(Editor *editor, const Field *field, bool drains, Error *error)
{
    if (field->hidden || (field->line.offered && !drains))
        return true;
    const Cluster *before = document_cluster(&editor->document);
    Cluster *cluster = cluster_copy(before);
    const char *typed = text_string(&field->line.text);
    const bool known = mark_nodes(cluster, typed, drains, error);
    if (!known || (drains && cluster_equal(before, cluster)))
        cluster_free(cluster);
    else
        editor_commit(editor, cluster, editor->document.running, "%s%s",
                      drains ? "draining " : "choosing the nodes to maintain", drains ? typed : "");
    return known;
}

static bool submit_run(Dialog *dialog, Error *error)
{
    Editor *editor = dialog->subject;
    const InputForm *form = &dialog->form;
    PlanOptions options = editor->options;
    options.goal = (Goal)form->fields[GOAL].chosen;
    options.method = (Method)form->fields[METHOD].chosen;
    if (!read_limits(form, &options.limits, error) ||
        !read_offers(form, document_cluster(&editor->document), &options.buy, error) ||
        !read_nodes(editor, &form->fields[MAINTAIN], dialog->argument, error))
        return false;
    editor->options = options;
    return true;
}

static void add_limit(InputForm *form, const Limits *limits, Limit limit)
{
    const LimitInfo *info = limit_info(limit);
    if (info->type == VALUE_IS_SWITCH) {
        form_add_switch(form, info->label, limit_get(limits, limit) != 0);
        return;
    }
    if (info->type == VALUE_IS_LEVEL) {
        Field *field = form_add_choice(form, info->label);
        for (Level level = 0; level < LEVEL_COUNT; level++)
            field_add_choice(field, level ? level_noun(level) : "no", level == limits->survive);
        return;
    }
    AUTO(text_free) Text value = {0};
    limit_add_value(limits, limit, &value);
    form_add_text(form, info->label ? info->label : "", text_string(&value))->placeholder =
        info->restricts || limit == LIMIT_PARALLEL ? "no limit" : "the default";
}

Dialog *dialog_run_options(Editor *editor, Goal goal)
{
    const PlanOptions *options = &editor->options;
    const Cluster *cluster = document_cluster(&editor->document);
    Dialog *dialog = dialog_new_form("Run", "Run", editor, update_run, submit_run);
    InputForm *form = &dialog->form;
    Field *field = form_add_choice(form, "Goal");
    for (Goal each = 0; each < GOAL_COUNT; each++)
        field_add_choice(field, goal_info(each)->name, each == goal);
    field = form_add_choice(form, "Method");
    for (Method each = 0; each < METHOD_COUNT; each++)
        field_add_choice(field, method_info(each)->name, each == options->method);
    AUTO(text_free) Text text = {0};
    for (int n = 0; n < cluster->node_count; n++) {
        if (cluster->nodes[n].maintain)
            text_addf(&text, "%s%s", text.length ? ", " : "", cluster->nodes[n].name);
    }
    form_add_text(form, "Nodes to maintain", text_string(&text))->placeholder = "all";
    for (int index = FIRST_LIMIT; index < BUY; index++)
        add_limit(form, &options->limits, limit_at(index));
    text_clear(&text);
    for (const NodeOffer *offer = options->buy.offers;
         offer != END_OF(options->buy.offers, options->buy.count); offer++)
        text_addf(&text, "%s%s:%d:%.15g", text.length ? ", " : "", offer->model, offer->gpus,
                  offer->cost);
    form_add_text(form, "Nodes to buy", text_string(&text))->placeholder =
        "none; or MODEL:GPUS[:COST]";
    return dialog;
}

/* dialog->argument tells the two apart. */
Dialog *dialog_empty_nodes(Editor *editor)
{
    const Cluster *cluster = document_cluster(&editor->document);
    const int gpu = editor->board->cursor.gpu;
    Dialog *dialog = dialog_run_options(editor, GOAL_DRAIN);
    Field *field = &dialog->form.fields[MAINTAIN];
    field->label = "Nodes to empty";
    field->placeholder = "those that are drained already";
    line_offer(&field->line, gpu == NO_GPU || gpu >= cluster->gpu_count
                                 ? ""
                                 : cluster_node_of(cluster, gpu)->name);
    dialog->form.focus = MAINTAIN;
    dialog->argument = true;
    return dialog;
}
