#include "tui/cli/plan_input.h"

#include <string.h>

#include "core/edit/assumed_changes.h"
#include "core/io/disk/file.h"
#include "core/io/plans/plan_json.h"
#include "core/io/plans/saved_plan.h"
#include "core/io/scenario/read.h"
#include "core/io/yaml/events.h"

enum { NAMES_IN_CHANGES = 100 };

typedef struct {
    const char *name; /* of the plan that is wanted, or NULL */
    PlanRecord *record;
} Choice;

static int is_scenario_key(const char *key)
{
    return scenario_owns_key(key);
}

/* The plan of that name; or else the only one, or the one that was on the screen. */
static SavedPlan *choose(const SavedPlans *plans, const char *name, int line, Faults *faults)
{
    AUTO(text_free) Text names = {0};
    SavedPlan *chosen = NULL;
    SavedPlan *last = NULL;
    int count = 0;
    for (SavedPlan *each = plans->of; each != END_OF(plans->of, plans->count); each++) {
        if (!each->plan.at && each->standing != STANDING_REFUSED)
            continue;
        last = each;
        text_addf(&names, "%s%s", count++ ? ", " : "",
                  each->name ? each->name : "one without a name");
        if (name ? each->name && strcmp(each->name, name) == 0 : each->on_board)
            chosen = each;
    }
    if (chosen || (!name && count == 1))
        return chosen ? chosen : last;
    if (count)
        faults_add(faults, line, "the saved plans are: %s; choose one with --plan NAME",
                   names.bytes);
    else
        faults_add(faults, line,
                   "this is not a plan, but a scenario without a saved one; " PLAN_JSON_ADVICE);
    return NULL;
}

static void take_plan(void *context, const Value *root, const Cluster *found, Faults *faults)
{
    const Choice *choice = context;
    AUTO(saved_plans_free) SavedPlans plans = {0};
    saved_plans_read(root, found, faults->path, &plans, NULL);
    const Value *list = value_get(root, "plans");
    SavedPlan *saved = choose(&plans, choice->name, list ? list->line : 1, faults);
    if (saved && saved->standing == STANDING_REFUSED) {
        faults_add_at(faults, (FileLine){0}, "%s; correct the plan, or plan again", saved->remark);
    } else if (saved) {
        *choice->record = (PlanRecord){saved->start, .plan = saved->plan};
        assumed_changes_describe(found, saved->start, NAMES_IN_CHANGES,
                                 &choice->record->assumed_changes);
        saved->start = NULL;
        saved->plan = (Plan){0};
    }
}

static void read_text(Span text, const char *name, PlanInput *input, Faults *faults)
{
    const Span trimmed = span_trim(text);
    const bool is_object = trimmed.length && *trimmed.bytes == '{';
    /* A scenario may be written as JSON too. */
    if (is_object && (span_contains(text, "\"placements\"") || !span_contains(text, "plans"))) {
        text_add_bytes(&input->json, text.bytes, text.length);
        if (name)
            faults_add(faults, 1, "JSON holds only one plan; drop --plan");
    } else if (events_classify(text, is_scenario_key)) {
        Choice choice = {name, &input->record};
        cluster_free(scenario_read_with(text, (ExtraKeys){take_plan, &choice}, NULL, faults));
    } else {
        /* What a parser makes of a script or a table would only mislead. */
        faults_add(faults, 1, "this is not a plan; " PLAN_JSON_ADVICE);
    }
}

bool plan_input_read(const Args *args, PlanInput *input, Error *error)
{
    AUTO(text_free) Text bytes = {0};
    AUTO(text_free) Text storage = {0};
    if (!file_read(args->operands[0], &bytes, error))
        return false;
    input->label = file_label(args->operands[0]);
    Faults faults = {.path = input->label};
    Span text;
    if (decode_text(text_string(&bytes), bytes.length, &storage, &text, NULL, &faults))
        read_text(text, args_string(args, "plan"), input, &faults);
    return faults_finish(&faults, error);
}

Report plan_input_report(const PlanInput *input)
{
    const PlanRecord *record = &input->record;
    return (Report){record->cluster, &record->plan, record->rooms,
                    text_string(&record->assumed_changes), .remedies = &record->remedies};
}

void plan_input_free(PlanInput *input)
{
    text_free(&input->json);
    plan_record_free(&input->record);
}
