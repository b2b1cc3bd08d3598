#include "core/io/plans/plan_record.h"

#include <stdio.h>
#include <string.h>

#include "core/io/plans/parts.h"
#include "core/io/plans/saved_plan.h"
#include "core/io/plans/saved_remedies.h"
#include "core/io/scenario/fields.h"
#include "core/io/scenario/read.h"
#include "core/problem/replay.h"

/* After --buy it depends on all that was offered, and a room's is not its goal's. */
static bool replay_loses_objective(const Plan *plan)
{
    return plan->options.buy.count || plan->for_one;
}

static void add_objective(const Plan *plan, Text *out)
{
    const Objective *objective = &plan->objective;
    field_add_number(out, "    cost_unit: ", objective->cost_unit);
    text_add(out, "\n    terms:\n");
    for (int i = 0; i < objective->count; i++) {
        const Term term = objective->terms[i];
        text_addf(out, "      %s: {value: %d", saved_term_name(term).text, plan->score.of[term]);
        if (plan->has_bound)
            text_addf(out, ", bound: %d", plan->bound.of[term]);
        text_add(out, "}\n");
    }
    text_add(out, plan->downtime_gains ? "    downtime_gains: true\n" : "");
}

static void add_room(const Cluster *end, const Room *room, Text *out)
{
    field_add(out, "  - why: ", end->workloads[room->workload].name);
    text_addf(out, "\n    status: %s", method_status_name(room->plan.status));
    field_add(out, "\n    reason: ", room->plan.reason);
    text_add(out, room->plan.fewest_waves ? "\n    fewest_waves: true\n" : "\n");
    add_objective(&room->plan, out);
    saved_remedies_write(end, &room->remedies, out);
    text_add(out, room->plan.schedule.count ? "    steps:\n" : "    steps: []\n");
    steps_write(end, &room->plan.schedule, out);
}

void plan_record_write(const Cluster *cluster, const Plan *plan, const Remedies *remedies,
                       const Rooms *rooms, const char *assumed_changes, Text *out)
{
    AUTO_CLUSTER Cluster *found = plan_before_purchase(cluster);
    AUTO_CLUSTER Cluster *state = cluster_copy(cluster);
    SavedPlan saved = {.on_board = true, .start = state, .plan = *plan};
    saved_plans_write(found, &(SavedPlans){&saved, 1, 1}, out);
    field_add(out, "x-report:\n  - assumed_changes: ", assumed_changes ? assumed_changes : "");
    text_add_char(out, '\n');
    if (replay_loses_objective(plan))
        add_objective(plan, out);
    if (remedies)
        saved_remedies_write(cluster, remedies, out);
    if (rooms->count)
        plan_apply(plan, state);
    for (int i = 0; i < rooms->count; i++)
        add_room(state, &rooms->of[i], out);
}

static void read_objective(const Value *map, Plan *plan, Faults *faults)
{
    Objective *objective = &plan->objective;
    value_read_number(value_get(map, "cost_unit"), 0, 1e18, &objective->cost_unit, faults);
    value_read_flag(value_get(map, "downtime_gains"), &plan->downtime_gains, faults);
    objective->count = 0;
    for (const Value *each = value_members(value_get(map, "terms")); each; each = each->next) {
        const Term term = saved_term_find(each->key);
        if (term == TERM_ALL || objective->count == TERM_ALL) {
            faults_add(faults, each->line, "there is no term '%s'", excerpt(each->key).text);
            return;
        }
        objective->terms[objective->count++] = term;
        plan->has_bound = value_get(each, "bound");
        value_read_int(value_get(each, "value"), INT32_MIN, INT32_MAX, &plan->score.of[term],
                       faults);
        value_read_int(value_get(each, "bound"), INT32_MIN, INT32_MAX, &plan->bound.of[term],
                       faults);
    }
}

static void read_room(const Value *map, const Cluster *end, const PlanOptions *options, Room *room,
                      Faults *faults)
{
    Plan *plan = &room->plan;
    Error error;
    room->workload = cluster_find_workload(end, value_text_at(map, "why"));
    steps_read(value_get(map, "steps"), end, &plan->schedule, faults);
    if (room->workload == NO_WORKLOAD || faults->count ||
        !(plan->at = replay_all(end, &plan->schedule, &error))) {
        faults_add(faults, map->line, "this answer to --why does not suit the cluster");
        return;
    }
    steps_annotate(&plan->schedule, end, true);
    AUTO(problem_free) Problem problem = problem_room_for(end, room->workload, &options->limits);
    plan->options = *options;
    plan->options.goal = problem.goal;
    plan->for_one = true;
    plan->objective = problem.objective;
    plan->before = metrics_measure(end, end->at);
    plan->after = metrics_measure(end, plan->at);
    plan->cost = cost_measure(end, &plan->schedule, plan->at, &options->limits.timing);
    while (plan->status < STATUS_HEURISTIC &&
           strcmp(method_status_name(plan->status), value_text_at(map, "status")) != 0)
        plan->status++;
    snprintf(plan->reason, sizeof plan->reason, "%s", value_text_at(map, "reason"));
    value_read_flag(value_get(map, "fewest_waves"), &plan->fewest_waves, faults);
    read_objective(map, plan, faults);
    saved_remedies_read(map, end, &room->remedies, faults);
}

static void read_report(const Value *list, PlanRecord *record, Faults *faults)
{
    const Value *own = list->first;
    text_add(&record->assumed_changes, value_text_at(own, "assumed_changes"));
    if (replay_loses_objective(&record->plan))
        read_objective(own, &record->plan, faults);
    saved_remedies_read(own, record->cluster, &record->remedies, faults);
    if (!own->next)
        return;
    AUTO_CLUSTER Cluster *end = cluster_copy(record->cluster);
    plan_apply(&record->plan, end);
    Rooms *rooms = &record->rooms;
    rooms->of = alloc_array(value_count(list), sizeof *rooms->of);
    for (const Value *item = own->next; item && !faults->count; item = item->next)
        read_room(item, end, &record->plan.options, &rooms->of[rooms->count++], faults);
}

static void read_extras(void *context, const Value *root, const Cluster *found, Faults *faults)
{
    PlanRecord *record = context;
    AUTO(saved_plans_free) SavedPlans plans = {0};
    saved_plans_read(root, found, NULL, &plans, NULL);
    const Value *report = value_get(root, "x-report");
    if (plans.count == 1 && plans.of->standing == STANDING_REFUSED) {
        faults_add(faults, plans.of->fault_line, "%s", plans.of->remark);
    } else if (plans.count != 1 || !plans.of->plan.at || !value_items(report)) {
        faults_add(faults, root->line, "the plan is missing");
    } else {
        record->cluster = plans.of->start;
        record->plan = plans.of->plan;
        plans.of->start = NULL;
        plans.of->plan = (Plan){0};
        read_report(report, record, faults);
    }
}

bool plan_record_read(Span text, PlanRecord *record, Faults *faults)
{
    cluster_free(scenario_read_with(text, (ExtraKeys){read_extras, record}, NULL, faults));
    return !faults->count;
}

void plan_record_free(PlanRecord *record)
{
    cluster_free(record->cluster);
    plan_free(&record->plan);
    rooms_free(&record->rooms);
    text_free(&record->assumed_changes);
    *record = (PlanRecord){0};
}
