/* Reading saved plans, and replaying them. */
#include "core/io/plans/saved_plan.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/io/plans/parts.h"
#include "core/model/area.h"
#include "core/model/name.h"
#include "core/plan/recheck.h"

enum {
    NAME,
    ON_BOARD,
    EDITS,
    GOAL,
    METHOD,
    FOR_ONE,
    FAIL,
    LIMITS,
    BUY,
    MAINTAIN,
    STATUS,
    REASON,
    FEWEST_WAVES,
    STEPS,
    BOUND,
    DOWNTIME_GAINS,
    CHECKSUM,
    BOARD,
    KEY_COUNT
};
static const Form plan_form = {
    "a plan", "{name: tidy, goal: compact, steps: []}",
    (const char *const[]){"name", "on_board", "edits", "goal", "method", "for_one", "fail",
                          "limits", "buy", "maintain", "status", "reason", "fewest_waves", "steps",
                          "bound", "downtime_gains", "checksum", "board"},
    KEY_COUNT, false};

typedef struct {
    const Value *found[KEY_COUNT];
    SavedPlan *saved;
    Faults faults;
    Error error; /* of the last call that failed */
} PlanReader;

/* Makes a fault of reader->error if the call that was given it failed. */
static bool check(PlanReader *reader, const Value *value, bool succeeded)
{
    return succeeded || faults_add(&reader->faults, value->line, "%s", reader->error.message);
}

static void read_limits(PlanReader *reader, Limits *limits)
{
    const Value *map = reader->found[LIMITS];
    for (const Value *member = value_members(map); member; member = member->next) {
        Limit limit = 0;
        while (limit < LIMIT_COUNT && !value_key_matches(member->key, limit_info(limit)->flag))
            limit++;
        bool on = false;
        if (limit == LIMIT_COUNT)
            faults_add(&reader->faults, member->line, "there is no limit '%s'",
                       excerpt(member->key).text);
        else if (limit_info(limit)->type != VALUE_IS_SWITCH)
            check(reader, member,
                  limit_parse(limits, limit, member->key, member->text, &reader->error));
        else if (value_read_flag(member, &on, &reader->faults))
            limit_set(limits, limit, on);
    }
    value_expect(map, VALUE_MAP, "{max_waves: 2}", &reader->faults);
}

static void read_purchase(PlanReader *reader, Plan *plan)
{
    const Cluster *start = reader->saved->start;
    NodeOffers *offers = &plan->options.buy;
    int room = CLUSTER_MAX_GPUS - start->gpu_count;
    value_expect(reader->found[BUY], VALUE_LIST, "[{offer: \"H100-80GB:8\", bought: 1}]",
                 &reader->faults);
    for (const Value *item = value_items(reader->found[BUY]); item; item = item->next) {
        if (!check(reader, item,
                   purchase_parse(offers, "offer", value_text_at(item, "offer"), &reader->error) &&
                       purchase_check(offers, start, &reader->error)))
            return;
        const int gpus = offers->offers[offers->count - 1].gpus;
        int *bought = &plan->bought[offers->count - 1];
        value_read_int(value_get(item, "bought"), 0, min_int(start->workload_count, room / gpus),
                       bought, &reader->faults);
        room -= *bought * gpus;
    }
}

static bool read_area(PlanReader *reader, const Value *name, Area *area)
{
    const char *typed = "";
    return value_read_text(name, &typed, &reader->faults) &&
           check(reader, name, area_find(reader->saved->start, typed, area, &reader->error));
}

/* The edits hold the failure already, but a fresh dump may have more workloads there. */
static void read_marks(PlanReader *reader)
{
    Cluster *start = reader->saved->start;
    const Value *nodes = reader->found[MAINTAIN];
    Area area;
    for (const Value *name = value_one_or_items(nodes); name; name = value_next_item(nodes, name)) {
        if (!read_area(reader, name, &area))
            return;
        for (int gpu = NO_GPU; (gpu = area_next_gpu(start, area, gpu)) != NO_GPU;)
            start->nodes[start->gpus[gpu].node].maintain = true;
    }
    if (reader->found[FAIL] && read_area(reader, reader->found[FAIL], &area)) {
        area_fail(start, area);
        reader->saved->failed = alloc_string(reader->found[FAIL]->text);
    }
}

static void read_options(PlanReader *reader, Plan *plan)
{
    const Value *const *found = reader->found;
    const char *methods[METHOD_COUNT];
    for (Method method = 0; method < METHOD_COUNT; method++)
        methods[method] = method_info(method)->name;
    plan->options = plan_options(GOAL_JOINT);
    plan->by_hand = !found[GOAL];
    if (found[GOAL])
        check(reader, found[GOAL],
              goal_parse(found[GOAL]->text, &plan->options.goal, &reader->error));
    plan->options.method = (Method)max_int(
        0, value_read_choice(found[METHOD], "method", methods, METHOD_COUNT, &reader->faults));
    value_read_flag(found[FOR_ONE], &plan->for_one, &reader->faults);
    read_limits(reader, &plan->options.limits);
    read_purchase(reader, plan);
    read_marks(reader);
    reader->saved->has_goal = found[GOAL] && !reader->faults.count;
}

static void read_claims(PlanReader *reader, Plan *plan)
{
    const char *const statuses[] = {method_status_name(STATUS_OPTIMAL),
                                    method_status_name(STATUS_FEASIBLE),
                                    method_status_name(STATUS_HEURISTIC)};
    const int status = value_read_choice(reader->found[STATUS], "status", statuses,
                                         COUNT_OF(statuses), &reader->faults);
    plan->status = status < 0 || plan->by_hand ? STATUS_HEURISTIC : (Status)status;
    const char *reason = "";
    value_read_text(reader->found[REASON], &reason, &reader->faults);
    snprintf(plan->reason, sizeof plan->reason, "%s", reason);
    value_read_flag(reader->found[FEWEST_WAVES], &plan->fewest_waves, &reader->faults);
}

/* A bound that lacks a term of the objective is none. */
static void read_bound(PlanReader *reader, Plan *plan)
{
    plan->has_bound = plan->status == STATUS_FEASIBLE;
    for (int i = 0; i < plan->objective.count; i++) {
        const Term term = plan->objective.terms[i];
        AUTO(text_free) Text key = {0};
        objective_add_key(&plan->objective, term, &key);
        plan->bound.of[term] = value_int_at(reader->found[BOUND], text_string(&key));
        plan->has_bound &= plan->bound.of[term] >= 0;
    }
    value_read_flag(reader->found[DOWNTIME_GAINS], &plan->downtime_gains, &reader->faults);
}

static void refuse_step(PlanReader *reader, int step)
{
    const Value *steps = reader->found[STEPS];
    if (step == NO_STEP) {
        check(reader, reader->found[LIMITS] ? reader->found[LIMITS] : steps, false);
        return;
    }
    const Value *item = steps->first;
    for (int s = 0; s < step; s++)
        item = item->next;
    faults_add(&reader->faults, item->line, "step %d: %s", step + 1, reader->error.message);
}

static void read_steps(PlanReader *reader, Plan *plan)
{
    Cluster *start = reader->saved->start;
    purchase_add_nodes(start, &plan->options.buy, plan->bought);
    steps_read(reader->found[STEPS], start, &plan->schedule, &reader->faults);
    if (reader->faults.count)
        return;
    plan_settle_modes(plan, start);
    int step;
    if (!recheck_plan(start, plan, &step, &reader->error)) {
        refuse_step(reader, step);
        return;
    }
    read_bound(reader, plan);
    const Value *checksum = reader->found[CHECKSUM];
    const bool unedited =
        checksum && strtoul(checksum->text, NULL, 16) == saved_plan_checksum(reader->saved);
    if (!unedited)
        plan_withdraw_proof(plan, "the plan or its cluster has changed since it was made");
    steps_annotate(&plan->schedule, start, unedited);
}

static void read_name(PlanReader *reader)
{
    const Value *name = reader->found[NAME];
    if (name && check(reader, name, name_check(name->text, &reader->error)))
        reader->saved->name = alloc_string(name->text);
    value_read_flag(reader->found[ON_BOARD], &reader->saved->on_board, &reader->faults);
}

static void read_plan(PlanReader *reader, const Value *map, const Cluster *found, Text *notes)
{
    SavedPlan *saved = reader->saved;
    if (!value_read_form(map, &plan_form, reader->found, &reader->faults))
        return;
    read_name(reader);
    if (!reader->faults.count)
        saved->start = edits_apply(found, reader->found[EDITS], notes, &reader->faults);
    if (!saved->start)
        return;
    if (reader->found[STEPS] || reader->found[GOAL]) {
        read_options(reader, &saved->plan);
        read_claims(reader, &saved->plan);
        if (value_require(map, &plan_form, reader->found, STEPS, &reader->faults) &&
            !reader->faults.count)
            read_steps(reader, &saved->plan);
    }
    if (reader->faults.count)
        return;
    saved->board = edits_apply(saved->start, reader->found[BOARD], notes, &reader->faults);
    if (saved->plan.at && !reader->found[BOARD])
        plan_apply(&saved->plan, saved->board);
}

/* As an item of `plans`, with a line for each key and for each item of a list. */
static char *write_source(const Value *plan)
{
    Text out = text_from("  - ");
    if (plan->kind != VALUE_MAP) {
        flow_add(plan, &out);
        text_add_char(&out, '\n');
        return text_take(&out);
    }
    const char *before = "{";
    for (const Value *member = plan->first; member; member = member->next) {
        if (value_key_matches(member->key, plan_form.keys[ON_BOARD]))
            continue;
        text_add(&out, before);
        before = ",\n     ";
        flow_add_key(member, &out);
        if (!value_items(member))
            flow_add(member, &out);
        for (const Value *item = value_items(member); item; item = item->next) {
            text_add(&out, item == member->first ? "[\n       " : ",\n       ");
            flow_add(item, &out);
            text_add(&out, item->next ? "" : "]");
        }
    }
    text_add(&out, *before == '{' ? "{}\n" : "}\n");
    return text_take(&out);
}

/* What is left is its edits and its options, so that it can be planned again. */
static void refuse(SavedPlan *saved, const Value *map, Faults *faults)
{
    Text why = {0};
    error_write_place(faults->kept[0].origin, &why);
    text_add(&why, faults->kept[0].message);
    saved->fault_line = faults->kept[0].origin.line;
    faults_clear(faults);
    saved->standing = STANDING_REFUSED;
    saved->remark = text_take(&why);
    saved->source = write_source(map);
    const PlanOptions options = saved->plan.options;
    plan_free(&saved->plan);
    saved->plan.options = options;
    if (!saved->start)
        return;
    saved->board = plan_before_purchase(saved->start);
    cluster_free(saved->start);
    saved->start = cluster_copy(saved->board);
}

static SavedPlan *read_entry(const Value *map, const Cluster *found, const char *path,
                             SavedPlans *plans, Text *notes)
{
    ARRAY_PUSH(plans->of, plans->count, plans->capacity, (SavedPlan){0});
    PlanReader reader = {.saved = &plans->of[plans->count - 1], .faults.path = path};
    read_plan(&reader, map, found, notes);
    if (reader.faults.count)
        refuse(reader.saved, map, &reader.faults);
    return reader.saved;
}

void saved_plans_read(const Value *root, const Cluster *found, const char *path, SavedPlans *plans,
                      Text *notes)
{
    const Value *edits = value_get(root, "edits");
    const Value *list = value_get(root, "plans");
    if (!value_is_null(edits)) {
        Value member = *edits;
        member.next = NULL;
        const Value map = {"", "", &member, .line = edits->line, .kind = VALUE_MAP};
        read_entry(&map, found, path, plans, notes)->on_board = true;
    }
    for (const Value *item = value_is_null(list) ? NULL : value_one_or_items(list); item;
         item = value_next_item(list, item))
        read_entry(item, found, path, plans, notes);
}
