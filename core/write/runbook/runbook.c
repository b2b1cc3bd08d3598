#include "core/write/runbook/runbook.h"

#include <stdlib.h>

#include "core/operations/build.h"
#include "core/write/report/before_after.h"
#include "core/write/report/notes.h"
#include "core/write/runbook/markdown.h"
#include "core/write/runbook/runbook_checks.h"
#include "core/write/runbook/runbook_fleet.h"
#include "core/write/runbook/runbook_summary.h"
#include "core/write/runbook/runbook_waves.h"
#include "core/write/shell/arguments.h"

static void add_gpu(const Cluster *cluster, int gpu, bool in_table, Text *out)
{
    Text name = {0};
    cluster_add_gpu_name(cluster, gpu, &name);
    markdown_add_code(out, name.bytes, in_table);
    text_free(&name);
}

static bool is_closed(const Cluster *cluster, int gpu, bool drained)
{
    return drained ? cluster->gpus[gpu].drained : cluster->gpus[gpu].cordoned;
}

/* A whole node goes by its own name. */
static void add_closed(const Cluster *cluster, bool drained, Text *out)
{
    const char *separator = drained ? "- **Drained:** " : "- **Cordoned:** ";
    const size_t start = out->length;
    for (const Node *node = cluster->nodes; node != END_OF(cluster->nodes, cluster->node_count);
         node++) {
        int count = 0;
        for (int i = 0; i < node->gpu_count; i++)
            count += is_closed(cluster, node->first_gpu + i, drained);
        for (int i = 0; i < node->gpu_count; i++) {
            if (!is_closed(cluster, node->first_gpu + i, drained))
                continue;
            text_add(out, separator);
            separator = ", ";
            if (count == node->gpu_count) {
                markdown_add_code(out, node->name, false);
                break;
            }
            add_gpu(cluster, node->first_gpu + i, false, out);
        }
    }
    if (out->length > start)
        text_add_char(out, '\n');
}

static void add_facts(const Cluster *cluster, const Plan *plan, Text *out)
{
    Text phrase = {0};
    Notes notes = {0};
    text_add(out, "\n## About this plan\n\n");
    phrase_inventory(cluster, &phrase);
    markdown_add_phrase(out, "- **Cluster:** ", &phrase, "\n");
    notes_add_assumptions(&notes, cluster, ALL_NAMES);
    markdown_add_notes(out, "- ", &notes, "\n");
    add_closed(cluster, true, out);
    add_closed(cluster, false, out);
    phrase_origin(plan, &phrase);
    text_add(&phrase, ". ");
    phrase_limits(&plan->options, &phrase);
    text_truncate(&phrase, phrase.length - (phrase.bytes[phrase.length - 1] == ' '));
    markdown_add_phrase(out, "- **Plan:** ", &phrase, "\n");
    text_addf(&phrase, "%s. ", method_status_name(plan->status));
    phrase_status(plan, &phrase);
    markdown_add_phrase(out, "- **Status:** ", &phrase, "\n");
    if (plan->schedule.count) {
        phrase_plan_rates(plan, &phrase);
        markdown_add_phrase(out, "- **Estimate:** ", &phrase, "\n");
    }
}

static void add_figures(const BeforeAfter *states, Text *out)
{
    const MetricValues before = metric_values(&states->plan->before, NULL);
    const MetricValues after = metric_values(&states->plan->after, &states->plan->cost);
    text_add(out, "| Metric | Before | After |\n|---|--:|--:|\n");
    for (Metric metric = 0; metric < METRIC_COUNT; metric++) {
        if (metric_is_shown(metric, &before, &after))
            text_addf(out, "| %s | %s | %s |\n", metric_label(metric),
                      metric < METRIC_FIRST_COST ? metric_text(metric, before.of[metric]).text : "",
                      metric_text(metric, after.of[metric]).text);
    }
    if (states->headroom_count)
        text_add(out, "\n| Headroom: more that fit | Before | After |\n|---|--:|--:|\n");
    for (int i = 0; i < states->headroom_count; i++)
        text_addf(out, "| %s | %d | %d |\n", states->headroom_before[i].profile,
                  states->headroom_before[i].count, states->headroom_after[i].count);
}

static void add_instances(const Board *board, int gpu, Text *out)
{
    const Cluster *cluster = board->cluster;
    Instance instances[MODEL_MAX_SLICES];
    const int count = board_instances(board, gpu, instances);
    IdleInstance idle[MODEL_MAX_SLICES];
    const int idle_count = board_idle(board, gpu, idle);
    const bool live = !cluster_gpu_is_static(cluster, gpu);
    text_add(out, count + idle_count ? " | " : " | empty");
    for (int i = 0; i < count; i++) {
        const Workload *workload = &cluster->workloads[instances[i].workload];
        const Slot slot = instances[i].slot;
        text_add(out, i ? ", " : "");
        markdown_add_code(out, workload->name, true);
        text_addf(out, " %s", cluster_profile_name(cluster, instances[i].workload, slot));
        if (live)
            text_addf(out, " at %d", slot.start);
        if (live && workload->start_assumed && slot_equal(slot, cluster->at[instances[i].workload]))
            text_add(out, " (assumed)");
        Text remark = {0};
        if (slot_equal(slot, cluster->at[instances[i].workload]))
            phrase_workload(cluster, instances[i].workload, &remark);
        markdown_add_phrase(out, " (", &remark, ")");
    }
    for (int i = 0; i < idle_count; i++) {
        text_addf(out, "%sidle %s", count + i ? ", " : "", idle[i].profile->name);
        if (live)
            text_addf(out, " at %d", idle[i].slot.start);
    }
}

static void add_layouts(const BeforeAfter *states, Text *out)
{
    const Cluster *cluster = states->cluster;
    bool *touched = before_after_touched(cluster, states->plan);
    text_add(out, "\n| GPU | Model | Before | After |\n|---|---|---|---|\n");
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        if (!touched[gpu])
            continue;
        text_add(out, "| ");
        add_gpu(cluster, gpu, true, out);
        if (cluster->gpus[gpu].uuid)
            text_addf(out, " `%s`", cluster->gpus[gpu].uuid);
        text_add(out, " | ");
        markdown_add_text(out, cluster_model(cluster, gpu)->name);
        Text facts = {0};
        phrase_node(cluster, cluster_node_of(cluster, gpu), &facts);
        markdown_add_phrase(out, " (", &facts, ")");
        add_instances(&states->before, gpu, out);
        add_instances(&states->after, gpu, out);
        text_add(out, " |\n");
    }
    free(touched);
}

bool runbook_write(const Report *report, Text *out, Error *error)
{
    const Cluster *cluster = report->cluster;
    const Plan *plan = report->plan;
    if (!arguments_check_uuids(cluster, plan, error))
        return false;
    BeforeAfter states = before_after_new(cluster, plan);
    Operations list = operations_new(cluster, plan);
    runbook_summary(report, &list, &states, out);
    if (list.task_count || list.scheduler != SCHEDULER_NONE) {
        runbook_preparations(&list, &states, out);
        runbook_waves(&list, plan, out);
        runbook_return_to_service(&list, &states, out);
    }
    add_facts(cluster, plan, out);
    runbook_fleet(cluster, plan, out);
    text_add(out, "\n## Before and after\n\n");
    add_figures(&states, out);
    if (list.task_count)
        add_layouts(&states, out);
    operations_free(&list);
    before_after_free(&states);
    return true;
}
