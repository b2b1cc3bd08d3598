#include "core/io/plans/plan_json.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/hash.h"
#include "core/io/plans/parts.h"
#include "core/io/yaml/document.h"
#include "core/model/area.h"
#include "core/plan/recheck.h"

#define EDITED "so this plan was edited; use the file as migplan wrote it, or plan again"
#define OTHER_CLUSTER "give the files and the options that this plan was made from, or plan again"

typedef struct {
    const Cluster *given;
    PlanRecord *record;
    Faults faults;
    bool found;
} Reader;

static bool is_list(const Value *map, const char *key)
{
    return value_get(map, key) && value_get(map, key)->kind == VALUE_LIST;
}

static bool has_text(const Value *map, const char *key, const char *text)
{
    return strcmp(value_text_at(map, key), text) == 0;
}

bool plan_json_check(const Value *root, Faults *faults)
{
    if (!is_list(root, "steps") || !is_list(root, "placements") || !value_get(root, "goal"))
        return faults_add(faults, root->line, "this is not a plan; " PLAN_JSON_ADVICE);
    return value_int_at(root, "version") == 1 ||
           faults_add(faults, root->line,
                      "this migplan reads only version 1 of a plan; " PLAN_JSON_ADVICE);
}

static bool same_step(const Cluster *cluster, const Schedule *a, const Schedule *b, int index)
{
    const Step *x = &a->steps[index];
    const Step *y = &b->steps[index];
    if (x->wave != y->wave || x->action != y->action || x->workload != y->workload ||
        x->node != y->node || !slot_equal(x->from, y->from) || !slot_equal(x->to, y->to))
        return false;
    for (int i = 0; x->action == ACTION_REPARTITION && i < cluster->nodes[x->node].gpu_count; i++) {
        if (!cluster_mig_is_off(cluster, cluster->nodes[x->node].first_gpu + i) &&
            memcmp(&a->layouts[x->layout + i], &b->layouts[y->layout + i], sizeof(GpuLayout)) != 0)
            return false;
    }
    return true;
}

/* These three return the first value that disagrees with the record, or NULL. */

static const Value *find_other_step(const Value *list, const PlanRecord *record)
{
    const Schedule *own = &record->plan.schedule;
    AUTO(schedule_free) Schedule shown = {0};
    Faults faults = {0};
    steps_read(list, record->cluster, &shown, &faults);
    faults_clear(&faults);
    const Value *item = list->first;
    int s = 0;
    for (; s < min_int(shown.count, own->count) && same_step(record->cluster, &shown, own, s); s++)
        item = item->next;
    return item ? item : s < own->count ? list : NULL;
}

static const Value *find_other_placement(const Value *list, const PlanRecord *record)
{
    const Cluster *cluster = record->cluster;
    AUTO(text_free) Text gpu = {0};
    const Value *item = list->first;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = record->plan.at[w];
        if (slot_pending(at))
            continue;
        cluster_add_gpu_name(cluster, at.gpu, text_clear(&gpu));
        if (!item || !has_text(item, "workload", cluster->workloads[w].name) ||
            !has_text(item, "profile", cluster_profile_name(cluster, w, at)) ||
            !has_text(item, "gpu", gpu.bytes) || value_int_at(item, "start") != at.start)
            return item ? item : list;
        item = item->next;
    }
    return item;
}

static const Value *find_other_outcome(const Value *root, const PlanRecord *record)
{
    const Value *placement = find_other_placement(value_get(root, "placements"), record);
    if (placement)
        return placement;
    const Value *item = value_items(value_get(root, "pending"));
    for (int w = 0; w < record->cluster->workload_count; w++) {
        if (!slot_waiting(record->plan.at[w]))
            continue;
        if (!item || strcmp(item->text, record->cluster->workloads[w].name) != 0)
            return item ? item : root;
        item = item->next;
    }
    return item;
}

/* What a reviewer has read must be what is carried out. */
static void check_shown(Reader *reader, const Value *root, const char *scenario)
{
    const Value *other = find_other_step(value_get(root, "steps"), reader->record);
    other = other ? other : find_other_outcome(root, reader->record);
    /* Against the status as it was saved: a later release may withdraw the proof. */
    AUTO(text_free) Text status = text_format("\n    status: %s\n", value_text_at(root, "status"));
    if (!other && strstr(scenario, status.bytes) != strstr(scenario, "\n    status: "))
        other = value_get(root, "status") ? value_get(root, "status") : root;
    if (other)
        faults_add(&reader->faults, other->line,
                   "this differs from the plan under 'saved', " EDITED);
}

static void read_saved(Reader *reader, const Value *root, const Value *saved)
{
    AUTO(text_free) Text text = {0};
    const Value *lines = value_get(saved, "scenario");
    for (const Value *line = value_items(lines); line; line = line->next)
        text_add(&text, line->text);
    if (!text.length ||
        strtoul(value_text_at(saved, "checksum"), NULL, 16) != hash_stable(text.bytes)) {
        faults_add(&reader->faults, saved->line, "'saved' does not match its checksum, " EDITED);
        return;
    }
    Faults inner = {0};
    if (!plan_record_read((Span){text.bytes, text.length}, reader->record, &inner)) {
        faults_add(&reader->faults, lines->line + inner.kept[0].origin.line,
                   "%s; export it with the migplan that wrote it, or plan again",
                   inner.kept[0].message);
        faults_clear(&inner);
        return;
    }
    check_shown(reader, root, text.bytes);
}

static void read_old_options(const Value *root, Plan *plan, Faults *faults)
{
    PlanOptions *options = &plan->options;
    *options = plan_options(GOAL_JOINT);
    plan->by_hand = has_text(root, "goal", "by-hand");
    plan->for_one = has_text(root, "goal", "room-for-one");
    Error error;
    if (plan->for_one)
        options->goal = GOAL_MAKE_ROOM;
    else if (!plan->by_hand && !goal_parse(value_text_at(root, "goal"), &options->goal, &error))
        faults_add(faults, value_get(root, "goal")->line, "%s", error.message);
    for (Method method = 0; method < METHOD_COUNT; method++)
        options->method =
            has_text(root, "method", method_info(method)->name) ? method : options->method;
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
        const LimitInfo *info = limit_info(limit);
        const Value *value = info->key ? value_get(value_get(root, "limits"), info->key) : NULL;
        if (!value)
            continue;
        AUTO(text_free)
        Text typed = text_format("%s%s", value->text, info->type == VALUE_IS_DURATION ? "s" : "");
        if (info->type == VALUE_IS_SWITCH)
            limit_set(&options->limits, limit, true);
        else if (!limit_parse(&options->limits, limit, info->key, typed.bytes, &error))
            faults_add(faults, value->line, "%s", error.message);
    }
    /* The first release did not record its limits. */
    options->limits.allow_downtime |= value_int_at(root, "cost.downtime") > 0;
}

static void read_old_purchase(const Value *root, Plan *plan, Cluster *cluster, Faults *faults)
{
    NodeOffers *offers = &plan->options.buy;
    AUTO(text_free) Text offer = {0};
    AUTO(text_free) Text last = {0};
    Error error;
    int gpus = cluster->gpu_count;
    for (const Value *node = value_items(value_get(root, "nodes_bought")); node;
         node = node->next) {
        text_addf(text_clear(&offer), "%s:%s:%s", value_text_at(node, "model"),
                  value_text_at(node, "gpus"), value_text_at(node, "cost"));
        if ((strcmp(offer.bytes, text_string(&last)) != 0 &&
             !(purchase_parse(offers, "nodes_bought", offer.bytes, &error) &&
               purchase_check(offers, cluster, &error))) ||
            (gpus += offers->offers[offers->count - 1].gpus) > CLUSTER_MAX_GPUS) {
            faults_add(faults, node->line, "this node cannot be bought, " EDITED);
            return;
        }
        plan->bought[offers->count - 1]++;
        text_add(text_clear(&last), offer.bytes);
    }
    purchase_add_nodes(cluster, offers, plan->bought);
}

/* What --drain and --maintain did, as far as the JSON tells. */
static void read_old_marks(const Value *root, const Schedule *schedule, Cluster *cluster)
{
    Area area;
    for (const Value *node = value_items(value_get(root, "nodes")); node; node = node->next) {
        if (has_text(node, "drained", "true") &&
            area_find(cluster, value_text_at(node, "node"), &area, &(Error){0}))
            area_drain(cluster, area);
    }
    for (int s = 0; s < schedule->count; s++) {
        if (schedule->steps[s].action == ACTION_MAINTAIN)
            cluster->nodes[schedule->steps[s].node].maintain = true;
    }
    for (const Value *name = value_items(value_get(root, "nodes_left_out")); name;
         name = name->next) {
        const int node = cluster_find_node(cluster, name->text);
        if (node != NO_NODE)
            cluster->nodes[node].maintain = true;
    }
}

static void read_old(Reader *reader, const Value *root)
{
    Faults *faults = &reader->faults;
    Plan *plan = &reader->record->plan;
    Cluster *cluster = reader->record->cluster = cluster_copy(reader->given);
    const Value *steps = value_get(root, "steps");
    read_old_options(root, plan, faults);
    read_old_purchase(root, plan, cluster, faults);
    steps_read(steps, cluster, &plan->schedule, faults);
    if (faults->count) {
        faults_add_at(faults, (FileLine){0}, OTHER_CLUSTER);
        return;
    }
    read_old_marks(root, &plan->schedule, cluster);
    plan_settle_modes(plan, cluster);
    int step;
    Error error;
    if (!recheck_plan(cluster, plan, &step, &error)) {
        faults_add(faults, steps->line, "%s; " OTHER_CLUSTER, error.message);
        return;
    }
    const Value *other = find_other_outcome(root, reader->record);
    if (other)
        faults_add(faults, other->line, "the steps do not lead to this; " OTHER_CLUSTER);
    steps_annotate(&plan->schedule, cluster, false);
    plan->status = has_text(root, "status", "heuristic") ? STATUS_HEURISTIC : STATUS_FEASIBLE;
    plan_withdraw_proof(plan, "an older migplan made the plan, and kept no proof");
}

static bool read_root(void *context, const Value *root)
{
    Reader *reader = context;
    if (reader->found)
        return faults_add(&reader->faults, root->line,
                          "a second document begins here; give one plan alone");
    reader->found = true;
    if (!plan_json_check(root, &reader->faults))
        return false;
    const Value *saved = value_get(root, "saved");
    if (saved && reader->given)
        faults_add(&reader->faults, saved->line,
                   "this plan holds its own cluster; give no other file");
    else if (saved)
        read_saved(reader, root, saved);
    else if (reader->given)
        read_old(reader, root);
    Cluster *cluster = reader->record->cluster;
    if (cluster && saved && is_list(root, "notes")) {
        AUTO(text_free) Text notes = {0};
        for (const Value *note = value_items(value_get(root, "notes")); note; note = note->next)
            text_addf(&notes, "%s\n", note->text);
        cluster->import_notes = registry_string(cluster->registry, text_string(&notes));
    }
    return true;
}

bool plan_json_read(const char *path, Span text, const Cluster *given, PlanRecord *record,
                    Error *error)
{
    Reader reader = {given, record, .faults.path = path};
    document_read(text, &(DocumentSink){.context = &reader, .document = read_root}, &reader.faults);
    if (!reader.found && reader.faults.count)
        faults_add_at(&reader.faults, (FileLine){0},
                      "if the plan was cut short, " PLAN_JSON_ADVICE);
    return faults_finish(&reader.faults, error);
}
