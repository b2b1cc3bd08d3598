#include "core/write/json/json_report.h"

#include "core/base/hash.h"
#include "core/io/plans/plan_record.h"
#include "core/model/scheduler_message.h"
#include "core/write/json/json_members.h"
#include "core/write/report/before_after.h"
#include "core/write/report/notes.h"

static void put_values(JsonWriter *json, const char *key, const MetricValues *values, Metric first,
                       Metric end)
{
    json_object(json, key, JSON_BLOCK);
    for (Metric metric = first; metric < end; metric++) {
        const MetricInfo *info = metric_info(metric);
        if (info->unit == UNIT_PERCENT)
            json_fixed(json, info->key, values->of[metric], 1);
        else
            json_number(json, info->key, values->of[metric]);
    }
    json_end(json);
}

static void put_metrics(JsonWriter *json, const char *key, const Metrics *metrics)
{
    const MetricValues values = metric_values(metrics, NULL);
    put_values(json, key, &values, 0, METRIC_FIRST_COST);
}

static void put_cost(JsonWriter *json, const Cost *cost)
{
    const MetricValues values = metric_values(NULL, cost);
    put_values(json, "cost", &values, METRIC_FIRST_COST, METRIC_COUNT);
}

static void put_limits(JsonWriter *json, const Limits *limits)
{
    json_object(json, "limits", JSON_ROW);
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
        const LimitInfo *info = limit_info(limit);
        if (!info->key || !limit_is_set(limits, limit))
            continue;
        if (info->type == VALUE_IS_SWITCH)
            json_bool(json, info->key, true);
        else if (info->type == VALUE_IS_LEVEL)
            json_string(json, info->key, level_noun(limits->survive));
        else
            json_number(json, info->key, limit_get(limits, limit));
    }
    json_end(json);
}

static void put_status(JsonWriter *json, const Plan *plan)
{
    json_string(json, "status", method_status_name(plan->status));
    if (*plan->reason)
        json_string(json, "reason", plan->reason);
    if (plan->has_bound) {
        const Objective *objective = &plan->objective;
        json_object(json, "bound", JSON_ROW);
        for (int i = 0; i < objective->count; i++) {
            const Term term = objective->terms[i];
            AUTO(text_free) Text key = {0};
            objective_add_key(objective, term, &key);
            json_number(json, key.bytes, objective_number(objective, term, plan->bound.of[term]));
        }
        json_end(json);
    }
    json_flag(json, "fewest_waves", plan->fewest_waves);
    json_flag(json, "downtime_gains", plan->downtime_gains);
}

static void put_estimate(JsonWriter *json, const Cluster *cluster, const Plan *plan)
{
    const Schedule *schedule = &plan->schedule;
    json_object(json, "estimate", JSON_BLOCK);
    json_number(json, "seconds", plan->cost.seconds);
    json_array(json, "wave_seconds", JSON_ROW);
    double now = 0;
    for (int first = 0; first < schedule->count; first = schedule_wave_end(schedule, first)) {
        const double began = now;
        now = timing_wave_end(&plan->options.limits.timing, cluster, schedule, first, began);
        json_number(json, NULL, now - began);
    }
    json_end(json);
    json_number(json, "load_rate", plan->options.limits.timing.load_rate);
    json_number(json, "partition_seconds", plan->options.limits.timing.partition_seconds);
    if (plan->cost.repartitions)
        json_number(json, "repartition_seconds", plan->options.limits.timing.repartition_seconds);
    if (plan->cost.rounds)
        json_number(json, "maintain_seconds", plan->options.limits.timing.maintain_seconds);
    json_end(json);
}

static void put_placement(JsonWriter *json, const Cluster *cluster, int workload, Slot slot)
{
    const Workload *own = &cluster->workloads[workload];
    json_object(json, NULL, JSON_ROW);
    json_string(json, "workload", own->name);
    json_string(json, "profile", cluster_profile_name(cluster, workload, slot));
    json_gpu(json, cluster, slot.gpu);
    json_int(json, "start", slot.start);
    if (own->service != NO_SERVICE)
        json_string(json, "service", cluster->services[own->service].name);
    if (own->group != NO_LABEL)
        json_string(json, "group", registry_label_name(cluster->registry, own->group));
    json_flag(json, "job", own->job);
    if (own->has_end)
        json_number(json, "ends_in_seconds", own->ends_in);
    json_flag(json, "retire", own->retire);
    if (slot.mark == MARK_OLD_SIZE)
        json_string(json, "resize_to",
                    cluster_profile_name(cluster, workload, slot_at(slot.gpu, slot.start)));
    json_flag(json, "start_assumed", own->start_assumed && slot_equal(slot, cluster->at[workload]));
    json_end(json);
}

static void put_gpus(JsonWriter *json, const Cluster *cluster)
{
    json_array(json, "gpus", JSON_BLOCK);
    for (int g = 0; g < cluster->gpu_count; g++) {
        const Gpu *gpu = &cluster->gpus[g];
        json_object(json, NULL, JSON_ROW);
        json_gpu(json, cluster, g);
        json_string(json, "model", cluster_model(cluster, g)->name);
        if (gpu->uuid)
            json_string(json, "uuid", gpu->uuid);
        json_flag(json, "cordoned", gpu->cordoned);
        json_flag(json, "drained", gpu->drained);
        json_flag(json, "whole", gpu->whole);
        json_flag(json, "mig_off", cluster_mig_is_off(cluster, g));
        json_end(json);
    }
    json_end(json);
}

static void put_placements(JsonWriter *json, const Cluster *cluster, const Slot *at)
{
    json_array(json, "placements", JSON_BLOCK);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(at[w]))
            put_placement(json, cluster, w, at[w]);
    }
    json_end(json);
    json_array(json, "pending", JSON_BLOCK);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (slot_waiting(at[w]))
            json_string(json, NULL, cluster->workloads[w].name);
    }
    json_end(json);
}

static void put_unplaced(JsonWriter *json, const char *key, const BeforeAfter *states,
                         bool stranded)
{
    json_array(json, key, JSON_BLOCK);
    for (int i = 0; i < states->group_count; i++) {
        const MisfitGroup *group = &states->groups[i];
        if (group->stranded != stranded)
            continue;
        json_object(json, NULL, JSON_BLOCK);
        json_string(json, "profile", group->profile);
        json_string(json, "reason", before_after_reason(group));
        AUTO(text_free) Text text = {0};
        before_after_explain(states, group, &text);
        json_text(json, "explanation", &text);
        json_array(json, "workloads", JSON_ROW);
        for (int w = group->first; w != NO_WORKLOAD; w = states->next[w])
            json_string(json, NULL, states->cluster->workloads[w].name);
        json_end(json);
        json_end(json);
    }
    json_end(json);
}

static void put_headroom(JsonWriter *json, const BeforeAfter *states)
{
    json_array(json, "headroom", JSON_BLOCK);
    for (int i = 0; i < states->headroom_count; i++) {
        json_object(json, NULL, JSON_ROW);
        json_string(json, "profile", states->headroom_before[i].profile);
        json_int(json, states->plan ? "before" : "count", states->headroom_before[i].count);
        if (states->plan)
            json_int(json, "after", states->headroom_after[i].count);
        json_end(json);
    }
    json_end(json);
}

static void put_sizing(JsonWriter *json, const BeforeAfter *states)
{
    json_array(json, "sizing", JSON_BLOCK);
    for (int w = 0; w < states->cluster->workload_count; w++) {
        const Need *need = cluster_need(states->cluster, w);
        const GpuModel *model = before_after_sized_on(states, w);
        if (!model)
            continue;
        const Profile *profile = sizing_profile(&need->llm, model);
        json_object(json, NULL, JSON_ROW);
        json_string(json, "workload", states->cluster->workloads[w].name);
        json_number(json, "gigabytes", sizing_gigabytes(&need->llm));
        json_int(json, "margin_percent", sizing_margin(&need->llm, model, profile));
        json_string(json, "model", model->name);
        if (profile)
            json_string(json, "profile", profile->name);
        json_end(json);
    }
    json_end(json);
}

static void put_rooms(JsonWriter *json, const Board *board, const Rooms *rooms)
{
    const Cluster *cluster = board->cluster;
    json_array(json, "why", JSON_BLOCK);
    for (const Room *room = rooms->of; room != END_OF(rooms->of, rooms->count); room++) {
        json_object(json, NULL, JSON_BLOCK);
        json_string(json, "workload", cluster->workloads[room->workload].name);
        json_bool(json, "placed", !slot_pending(room->plan.at[room->workload]));
        AUTO(text_free) Text text = {0};
        misfit_explain_by_node(board, room->workload, &text);
        json_text(json, "explanation", &text);
        const Span cause = scheduler_unmodelled_cause(cluster, room->workload);
        text_add_bytes(&text, cause.bytes, cause.length);
        if (cause.length)
            json_text(json, "not_modelled", &text);
        json_remedies(json, &(Report){cluster, .remedies = &room->remedies});
        put_status(json, &room->plan);
        put_cost(json, &room->plan.cost);
        json_steps(json, cluster, &room->plan);
        json_end(json);
    }
    json_end(json);
}

static void put_plan(JsonWriter *json, const Cluster *cluster, const Plan *plan)
{
    json_string(json, "goal",
                plan->by_hand   ? "by-hand"
                : plan->for_one ? "room-for-one"
                                : goal_info(plan->options.goal)->name);
    json_string(json, "method",
                plan->by_hand ? "by-hand" : method_info(plan->options.method)->name);
    put_limits(json, &plan->options.limits);
    put_status(json, plan);
    put_metrics(json, "before", &plan->before);
    put_metrics(json, "after", &plan->after);
    put_cost(json, &plan->cost);
    put_estimate(json, cluster, plan);
    if (plan->options.goal == GOAL_ROLL)
        json_int(json, "least_rounds", plan_least_rounds(plan));
    if (plan_has_windows(plan))
        json_windows(json, cluster, plan);
    put_placements(json, cluster, plan->at);
    json_steps(json, cluster, plan);
}

static void put_cluster(JsonWriter *json, const Cluster *cluster)
{
    const Metrics metrics = metrics_measure(cluster, cluster->at);
    put_gpus(json, cluster);
    put_placements(json, cluster, cluster->at);
    put_metrics(json, "metrics", &metrics);
}

static void put_warnings(JsonWriter *json, const Report *report)
{
    AUTO(notes_free) Notes notes = {0};
    notes_add_warnings(&notes, report, ALL_NAMES);
    if (notes.count) {
        AUTO(text_free) Text text = {0};
        notes_join_warnings(report, &text);
        json_text(json, "warning", &text);
    }
    json_array(json, "warnings", JSON_BLOCK);
    for (int i = 0; i < notes.count; i++) {
        json_object(json, NULL, JSON_ROW);
        json_string(json, "kind", notes.of[i].kind);
        json_string(json, "message", notes.of[i].text);
        json_end(json);
    }
    json_end(json);
}

static void put_summary(JsonWriter *json, const Report *report)
{
    Notes notes = {0};
    AUTO(text_free) Text text = {0};
    phrase_summary(report->plan, &text);
    notes_add(&notes, "summary", &text);
    notes_add_outcome(&notes, report, FEW_NAMES);
    notes_join(&notes, &text);
    json_text(json, "summary", &text);
}

/* A string for each line, as readers limit the length of one. */
static void put_saved(JsonWriter *json, const Report *report)
{
    AUTO(text_free) Text record = {0};
    AUTO(text_free) Text text = {0};
    plan_record_write(report->cluster, report->plan, report->remedies, &report->rooms,
                      report->assumed_changes, &record);
    json_object(json, "saved", JSON_BLOCK);
    text_addf(&text, "%08x", (unsigned)hash_stable(record.bytes));
    json_text(json, "checksum", &text);
    json_array(json, "scenario", JSON_BLOCK);
    Span rest = {record.bytes, record.length};
    for (Span line; span_next_line(&rest, &line);) {
        text_add_bytes(&text, line.bytes, line.length + 1);
        json_text(json, NULL, &text);
    }
    json_end(json);
    json_end(json);
}

void json_report(const Report *report, Text *out)
{
    JsonWriter json = json_document(out);
    json.sink = report->sink;
    AUTO(before_after_free) BeforeAfter states = before_after_new(report->cluster, report->plan);
    if (report->plan) {
        put_summary(&json, report);
        put_warnings(&json, report);
        put_plan(&json, report->cluster, report->plan);
        json_fates(&json, report->cluster, report->plan);
        json_remedies(&json, report);
    } else {
        put_cluster(&json, report->cluster);
    }
    json_nodes(&json, &states.after);
    json_idle(&json, report->cluster, &states.after);
    json_services(&json, report->cluster, report->plan);
    json_assumptions(&json, report->cluster);
    put_unplaced(&json, "pending_reasons", &states, false);
    put_unplaced(&json, "stranded_reasons", &states, true);
    put_headroom(&json, &states);
    put_sizing(&json, &states);
    if (report->rooms.count)
        put_rooms(&json, &states.after, &report->rooms);
    if (report->plan)
        put_saved(&json, report);
    json_end(&json);
}

void json_comparison(const Cluster *cluster, Goal goal, const Comparison *comparison, Text *out)
{
    const Metrics before = metrics_measure(cluster, cluster->at);
    JsonWriter json = json_document(out);
    json_string(&json, "goal", goal_info(goal)->name);
    put_metrics(&json, "before", &before);
    json_array(&json, "methods", JSON_BLOCK);
    for (Method method = 0; method < METHOD_COUNT; method++) {
        const Contender *contender = &comparison->of[method];
        json_object(&json, NULL, JSON_BLOCK);
        json_string(&json, "method", method_info(method)->name);
        if (contender->planned) {
            put_status(&json, &contender->plan);
            put_metrics(&json, "after", &contender->plan.after);
            put_cost(&json, &contender->plan.cost);
            AUTO_CLUSTER Cluster *with_purchase = cluster_copy(cluster);
            plan_add_purchase(&contender->plan, with_purchase);
            put_estimate(&json, with_purchase, &contender->plan);
        } else {
            json_string(&json, "status", "refused");
            json_string(&json, "reason", contender->refusal);
        }
        json_fixed(&json, "solve_seconds", contender->seconds, 3);
        json_end(&json);
    }
    json_end(&json);
    json_import_notes(&json, cluster);
    json_end(&json);
}

void json_tradeoff(const Cluster *cluster, const Tradeoff *curve, Text *out)
{
    JsonWriter json = json_document(out);
    json_string(&json, "by", tradeoff_axis_info(curve->axis)->name);
    json_string(&json, "goal", goal_info(curve->goal)->name);
    json_string(&json, "metric", tradeoff_value(curve).key);
    json_number(&json, "before", curve->before);
    json_int(&json, "gpus_before", curve->gpus_before);
    json_bool(&json, "sampled", curve->sampled);
    json_array(&json, "points", JSON_BLOCK);
    for (const TradeoffPoint *point = curve->points; point != END_OF(curve->points, curve->count);
         point++) {
        json_object(&json, NULL, JSON_ROW);
        json_number(&json, "value", point->value);
        if (curve->axis == AXIS_WAIT)
            json_number(&json, "waited_seconds", point->spent);
        json_int(&json, "gpus_used", point->gpus_used);
        json_int(&json, "nodes_used", point->nodes_used);
        json_number(&json, "node_cost", point->node_cost);
        json_int(&json, "stranded_size", point->stranded_size);
        json_int(&json, "moved_size", point->moved_size);
        json_int(&json, "moves", point->moves);
        json_int(&json, "waves", point->waves);
        json_string(&json, "status", method_status_name(point->status));
        json_number(&json, "estimated_seconds", point->estimated_seconds);
        json_end(&json);
    }
    json_end(&json);
    json_import_notes(&json, cluster);
    json_end(&json);
}

static void put_failure(JsonWriter *json, const Cluster *cluster, const Survival *survival,
                        const Failure *failure)
{
    static const char *const recoveries[] = {[RECOVERY_NO_LOSS] = "no_loss",
                                             [RECOVERY_FITS] = "fits",
                                             [RECOVERY_AFTER_MOVES] = "after_moves",
                                             [RECOVERY_SHORT] = "short"};
    AUTO(text_free) Text name = {0};
    area_add_name(cluster, failure->area, &name);
    json_object(json, NULL, JSON_ROW);
    json_string(json, "name", name.bytes);
    json_string(json, "recovery", recoveries[failure->recovery]);
    json_int(json, "lost_size", failure->lost_size);
    json_int(json, "pending_size", failure->pending_size);
    json_int(json, "moves", failure->moves);
    json_int(json, "repartitions", failure->repartitions);
    json_number(json, "waited_seconds", failure->waited_seconds);
    json_string(json, "status",
                method_status_name(failure->proved ? STATUS_OPTIMAL : STATUS_FEASIBLE));
    json_array(json, "services_down", JSON_ROW);
    for (int i = 0; i < failure->services_down; i++)
        json_string(json, NULL,
                    cluster->services[survive_services_down(survival, failure)[i]].name);
    json_end(json);
    json_end(json);
}

void json_survival(const Cluster *cluster, const Survival *survival, Text *out)
{
    JsonWriter json = json_document(out);
    json_string(&json, "by", phrase_level(survival->level));
    json_array(&json, "failures", JSON_BLOCK);
    for (int i = 0; i < survival->count; i++)
        put_failure(&json, cluster, survival, &survival->failures[i]);
    json_end(&json);
    json_assumptions(&json, cluster);
    json_end(&json);
}
