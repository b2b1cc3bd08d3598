#include "core/write/runbook/runbook.h"

#include <stdlib.h>

#include "core/operations/build.h"
#include "core/operations/scheduler_names.h"
#include "core/write/report/service_figures.h"
#include "core/write/runbook/sections.h"
#include "core/write/script/script.h"

/* Services, and the workloads that are in none. */
static void add_touched(const Operations *list, Text *out)
{
    const Cluster *cluster = list->cluster;
    AUTO(keymap_free) KeyMap seen = {0};
    for (int t = 0; t < list->task_count; t++) {
        const Step *step = list->tasks[t].step;
        if (step_is_of_node(step))
            continue;
        const Service *service = cluster_service(cluster, step->workload);
        const char *name = service ? service->name : scheduler_subject(cluster, step->workload);
        if (keymap_intern_name(&seen, name, t) != t || seen.count > FEW_NAMES)
            continue;
        text_add(out, seen.count == 1 ? "- **Services and workloads touched:** " : ", ");
        markdown_add_code(out, name, false);
    }
    if (seen.count > FEW_NAMES)
        text_addf(out, " and %zu more", seen.count - FEW_NAMES);
    text_add(out, seen.count ? ".\n" : "");
}

static void add_stopped(const Operations *list, int count, Text *out)
{
    for (int t = 0, listed = 0; t < list->task_count; t++) {
        const Step *step = list->tasks[t].step;
        if (step->action != ACTION_STOP)
            continue;
        phrase_listed("", listed, count, FEW_NAMES, out);
        if (listed++ < FEW_NAMES)
            markdown_add_code(out, scheduler_subject(list->cluster, step->workload), false);
    }
}

static void add_risk(const Operations *list, const Plan *plan, const int *counts, Text *out)
{
    text_add(out, "- **Risk:** ");
    if (counts[ACTION_STOP]) {
        text_add(out, "**Downtime** for ");
        add_stopped(list, counts[ACTION_STOP], out);
        text_add_char(out, '.');
    } else {
        text_add(out, counts[ACTION_MOVE]
                          ? "No downtime: each new copy serves before the old stops."
                          : "No downtime.");
    }
    text_add(out, counts[ACTION_REMOVE] || counts[ACTION_MAINTAIN]
                      ? " A removal or a maintenance cannot be undone."
                      : " Each wave has its way back.");
    if (plan->before.crowding)
        text_add(out, " The start has replicas over their limits, and a scheduler may refuse to "
                      "put them back so.");
    if (counts[ACTION_REPARTITION])
        text_add(out, " A repartition that fails leaves its node out of service.");
    text_add(out, " These commands have never run on a real GPU.\n");
}

static void add_leftovers(const BeforeAfter *states, bool stranded, const char *title, Text *out)
{
    const Cluster *cluster = states->cluster;
    for (int i = 0; i < states->group_count; i++) {
        const MisfitGroup *group = &states->groups[i];
        if (group->stranded != stranded)
            continue;
        if (title)
            text_addf(out, "\n### %s\n\n", title);
        title = NULL;
        for (int w = group->first; w != NO_WORKLOAD; w = states->next[w]) {
            text_add(out, w == group->first ? "- " : ", ");
            markdown_add_code(out, cluster->workloads[w].name, false);
            if (stranded) {
                text_add(out, " on ");
                AUTO(text_free) Text place = {0};
                phrase_known_gpu(cluster, states->at[w].gpu, &place);
                markdown_add_code(out, place.bytes, false);
            }
        }
        Text reason = {0};
        before_after_explain(states, group, &reason);
        text_addf(out, " (%s)", group->profile);
        markdown_add_phrase(out, ": ", &reason, ".\n");
    }
}

/* "Drain gpu-1 and gpu-2", or else the cluster's name or the goal. */
static void add_title(const Report *report, const Operations *list, Text *out)
{
    enum { MOST_NODES = 3 };
    const Cluster *cluster = report->cluster;
    AUTO(text_free) Text drained = {0};
    if (report->plan->options.goal != GOAL_CONSOLIDATE &&
        phrase_nodes(cluster, list->roles, ROLE_DRAINED, MOST_NODES, &drained))
        text_addf(out, "%s%s %s", cluster->name ? cluster->name : "",
                  cluster->name ? ": drain" : "Drain", drained.bytes);
    else if (cluster->name)
        text_add(out, cluster->name);
    else
        phrase_origin(report->plan, out);
}

/* The first screen: what changes, for how long, whom it touches and at what risk. */
static void add_summary(const Report *report, const Operations *list, const BeforeAfter *states,
                        Text *out)
{
    const Plan *plan = report->plan;
    Text phrase = {0};
    add_title(report, list, &phrase);
    markdown_add_phrase(out, "# Runbook: ", &phrase, "\n");
    phrase_summary(plan, &phrase);
    Notes notes = {0};
    notes_add_outcome(&notes, report, ALL_NAMES);
    text_add(&phrase, notes.count ? " " : "");
    notes_join(&notes, &phrase);
    markdown_add_phrase(out, "\n## Summary\n\n", &phrase, "\n");
    if (list->task_count) {
        int counts[ACTION_COUNT] = {0};
        for (int t = 0; t < list->task_count; t++)
            counts[list->tasks[t].step->action]++;
        text_add(out, "\n- **Changes:** ");
        phrase_step_counts(counts, out);
        text_addf(out, ".\n- **Estimated duration:** %s, in %s.\n",
                  duration_text(plan->cost.seconds).text,
                  count_text(list->wave_count, "wave").text);
        add_touched(list, out);
        add_risk(list, plan, counts, out);
    }
    notes_add_remedies(&notes, report);
    markdown_add_notes(out, "\n> **In the way.** ", &notes, "\n");
    notes_add_warnings(&notes, report, ALL_NAMES);
    markdown_add_notes(out, "\n> **Warning.** ", &notes, "\n");
    add_leftovers(states, true, "Still running on drained GPUs", out);
    add_leftovers(states, false, "Still pending", out);
}

/* Ends a cell with the text, and leaves that empty. */
static void add_cell(Text *out, Text *text)
{
    text_add_char(out, ' ');
    markdown_add_text(out, text_string(text));
    text_add(out, " |");
    text_free(text);
}

static void add_repartitions(const Cluster *cluster, const Schedule *schedule, Text *out)
{
    AUTO(departures_free) Departures departures = departures_new(cluster, schedule);
    Text text = {0};
    text_add(out, "\n## Nodes to repartition\n\n| Node | Manager | Wave | New layout | First "
                  "|\n|---|---|--:|---|---|\n");
    for (const Step *step = schedule->steps; step != END_OF(schedule->steps, schedule->count);
         step++) {
        if (step->action != ACTION_REPARTITION)
            continue;
        text_add(out, "| ");
        markdown_add_code(out, cluster->nodes[step->node].name, true);
        text_addf(out, " | %s | %d |", manager_name(cluster->nodes[step->node].manager),
                  step->wave);
        phrase_layout(cluster, schedule, step, &text);
        add_cell(out, &text);
        phrase_departures(cluster, schedule, &departures, step, ALL_NAMES, &text);
        text_add(&text, text.length ? "" : "nothing: it is empty already");
        add_cell(out, &text);
        text_add_char(out, '\n');
    }
    text_add(out, "\n`--format mig-parted` writes these layouts as configs.\n");
}

static void add_rounds(const Cluster *cluster, const Schedule *schedule, Text *out)
{
    Text nodes = {0};
    text_add(out, "\n## Rounds\n\n| Round | Wave | Nodes down |\n|--:|--:|---|\n");
    for (int first = 0, round = 0, end; first < schedule->count; first = end) {
        end = schedule_wave_end(schedule, first);
        if (!phrase_maintained(cluster, schedule, first, end, ALL_NAMES, &nodes))
            continue;
        text_addf(out, "| %d | %d |", ++round, schedule->steps[first].wave);
        add_cell(out, &nodes);
        text_add_char(out, '\n');
    }
}

static void add_windows(const Cluster *cluster, const Plan *plan, Text *out)
{
    const Schedule *schedule = &plan->schedule;
    Windows windows = windows_of(cluster, plan);
    Text text = {0};
    if (windows.count)
        text_add(out, "\n## Windows\n\n| Window | First wave | Last wave | Estimate | Nodes "
                      "|\n|--:|--:|--:|--:|---|\n");
    for (int i = 0; i < windows.count; i++) {
        const Window *window = &windows.of[i];
        text_addf(out, "| %d | %d | %d |", i + 1, schedule->steps[window->first].wave,
                  schedule->steps[window->end - 1].wave);
        duration_add(&text, window->seconds);
        add_cell(out, &text);
        phrase_maintained(cluster, schedule, window->first, window->end, ALL_NAMES, &text);
        add_cell(out, &text);
        text_add_char(out, '\n');
    }
    free(windows.of);
}

static void add_services(const Cluster *cluster, const Plan *plan, Text *out)
{
    AUTO_FREE Spread *before = spread_measure(cluster, cluster->at);
    AUTO_FREE Spread *after = spread_measure(cluster, plan->at);
    Text text = {0};
    for (int s = 0, listed = 0; s < cluster->service_count; s++) {
        if (!service_is_of_note(&before[s], &after[s]))
            continue;
        if (!listed++) {
            text_add(out, "\n## Services\n\n| Service |");
            for (int i = 0; i < SERVICE_FIGURES; i++)
                text_addf(out, " %s |", service_figure(before, i).label);
            text_add(out, " Rules |\n|---|");
            text_repeat(out, "--:|", SERVICE_FIGURES);
            text_add(out, "---|\n");
        }
        text_add(out, "| ");
        markdown_add_code(out, cluster->services[s].name, true);
        text_add(out, " |");
        for (int i = 0; i < SERVICE_FIGURES; i++) {
            service_figure_add(&before[s], &after[s], i, " to ", &text);
            add_cell(out, &text);
        }
        phrase_service(cluster, &cluster->services[s], &text);
        add_cell(out, &text);
        text_add_char(out, '\n');
    }
}

/* Adds a section for each that the plan has: repartitions, rounds, windows, and services that it
 * changes or leaves crowded. */
static void add_fleet_tables(const Cluster *cluster, const Plan *plan, Text *out)
{
    if (plan->cost.repartitions)
        add_repartitions(cluster, &plan->schedule, out);
    if (plan->cost.rounds)
        add_rounds(cluster, &plan->schedule, out);
    add_windows(cluster, plan, out);
    add_services(cluster, plan, out);
}

static void add_gpu(const Cluster *cluster, int gpu, bool in_table, Text *out)
{
    AUTO(text_free) Text name = {0};
    cluster_add_gpu_name(cluster, gpu, &name);
    markdown_add_code(out, name.bytes, in_table);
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
    AUTO_FREE bool *touched = before_after_touched(cluster, states->plan);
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
}

bool runbook_write(const Report *report, Text *out, Error *error)
{
    const Cluster *cluster = report->cluster;
    const Plan *plan = report->plan;
    AUTO(text_free) Text script = {0};
    if (!script_write(report, &script, error))
        return false;
    AUTO(before_after_free) BeforeAfter states = before_after_new(cluster, plan);
    AUTO(operations_free) Operations list = operations_new(cluster, plan);
    add_summary(report, &list, &states, out);
    const bool acts = list.task_count || (list.scheduler != SCHEDULER_NONE && list.managers);
    if (acts) {
        runbook_preparations(&list, &states, out);
        runbook_waves(&list, out);
        runbook_return_to_service(&list, out);
    }
    add_facts(cluster, plan, out);
    add_fleet_tables(cluster, plan, out);
    text_add(out, "\n## Before and after\n\n");
    add_figures(&states, out);
    if (list.task_count)
        add_layouts(&states, out);
    /* No name in a script begins a line, so none can end the block. */
    if (acts)
        text_addf(out,
                  "\n## The "
                  "script\n\n<details><summary>plan.sh</summary>\n\n```sh\n%s```\n\n</details>\n",
                  script.bytes);
    return true;
}
