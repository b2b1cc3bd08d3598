#include "core/write/runbook/runbook_fleet.h"

#include <stdlib.h>

#include "core/write/report/phrases.h"
#include "core/write/report/service_figures.h"
#include "core/write/runbook/markdown.h"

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
    Departures departures = departures_new(cluster, schedule);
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
    departures_free(&departures);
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
    Spread *before = spread_measure(cluster, cluster->at);
    Spread *after = spread_measure(cluster, plan->at);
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
    free(before);
    free(after);
}

void runbook_fleet(const Cluster *cluster, const Plan *plan, Text *out)
{
    if (plan->cost.repartitions)
        add_repartitions(cluster, &plan->schedule, out);
    if (plan->cost.rounds)
        add_rounds(cluster, &plan->schedule, out);
    add_windows(cluster, plan, out);
    add_services(cluster, plan, out);
}
