#include "core/write/text/text_report.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/unicode.h"
#include "core/model/scheduler_message.h"
#include "core/write/report/service_figures.h"
#include "core/write/text/sections.h"

enum { MOST_GROUPS = 24, MOST_NAMES = 16, MOST_SIZINGS = 12, NUMBER_WIDTH = 8 };

enum { MOST_SERVICES = 24, MOST_NODES = 24, MOST_ROUNDS = 40, WIDEST_NAME = 34, FIGURE_WIDTH = 8 };

static int figure_end(int left, int index)
{
    return left + (index + 1) * FIGURE_WIDTH + (index == SERVICE_FIGURES - 1);
}

static void put_service(StyledText *styled, const Cluster *cluster, const Service *service,
                        const Spread *before, const Spread *after, int left)
{
    AUTO(text_free) Text text = {0};
    styled_putf(styled, INK_ACCENT, "  %s", styled_name(styled, service->name));
    if (styled->column > left)
        styled_line(styled);
    for (int i = 0; i < SERVICE_FIGURES; i++) {
        service_figure_add(before, after, i, styled_glyph(styled, GLYPH_ARROW), &text);
        styled_right(styled, after->crowding ? INK_WARNING : INK_PLAIN, figure_end(left, i), " %s",
                     text.bytes);
        text_clear(&text);
    }
    styled_line(styled);
    phrase_service(cluster, service, &text);
    if (text.length)
        styled_flush(styled, INK_DIM, 4, &text);
}

/* With NULL for the plan, all of them; otherwise those that it changes or leaves crowded. */
static void put_services(StyledText *styled, const Cluster *cluster, const Plan *plan)
{
    AUTO_FREE Spread *before = spread_measure(cluster, cluster->at);
    AUTO_FREE Spread *after = spread_measure(cluster, plan ? plan->at : cluster->at);
    AUTO_FREE int *listed = alloc_array(cluster->service_count, sizeof *listed);
    int count = 0;
    int left = unicode_width("Services");
    /* The crowded ones come first, so that a long list does not hide them. */
    for (int crowded = 1; crowded >= 0; crowded--) {
        for (int s = 0; s < cluster->service_count; s++) {
            if ((after[s].crowding > 0) != crowded ||
                (plan && !service_is_of_note(&before[s], &after[s])))
                continue;
            listed[count++] = s;
            left = max_int(left, 2 + unicode_width(styled_name(styled, cluster->services[s].name)));
        }
    }
    left = min_int(left,
                   min_int(WIDEST_NAME, styled->style.width - figure_end(0, SERVICE_FIGURES - 1)));
    if (count) {
        styled_line(styled);
        styled_put(styled, INK_BOLD, "Services");
        for (int i = 0; i < SERVICE_FIGURES; i++)
            styled_right(styled, INK_DIM, figure_end(left, i), "%s",
                         service_figure(before, i).label);
        styled_line(styled);
    }
    const int quota = styled_quota(styled, count, MOST_SERVICES);
    for (int i = 0; i < quota; i++)
        put_service(styled, cluster, &cluster->services[listed[i]], &before[listed[i]],
                    &after[listed[i]], left);
    styled_omitted(styled, 2, count - quota, "service");
}

/* Each node to repartition: its new layout, and where its workloads go first. */
static void put_repartitions(StyledText *styled, const Cluster *cluster, const Plan *plan)
{
    const Schedule *schedule = &plan->schedule;
    if (!plan->cost.repartitions)
        return;
    styled_heading(styled, "Nodes to repartition");
    AUTO(departures_free) Departures departures = departures_new(cluster, schedule);
    const int quota = styled_quota(styled, plan->cost.repartitions, MOST_NODES);
    Text text = {0};
    for (int s = 0, listed = 0; listed < quota; s++) {
        const Step *step = &schedule->steps[s];
        if (step->action != ACTION_REPARTITION)
            continue;
        const Node *node = &cluster->nodes[step->node];
        styled_putf(styled, INK_ACCENT, "  %s", styled_name(styled, node->name));
        text_addf(&text, "  %s, in wave %d", manager_name(node->manager), step->wave);
        styled_flush(styled, INK_DIM, 4, &text);
        styled_put(styled, INK_PLAIN, "    Layout");
        phrase_layout(cluster, schedule, step, &text);
        styled_flush(styled, INK_PLAIN, 12, &text);
        styled_put(styled, INK_PLAIN, "    First");
        phrase_departures(cluster, schedule, &departures, step, styled_most_names(styled), &text);
        text_add(&text, text.length ? "" : "nothing: it is empty already");
        styled_flush(styled, INK_PLAIN, 12, &text);
        listed++;
    }
    styled_omitted(styled, 2, plan->cost.repartitions - quota, "node");
}

static void put_window(StyledText *styled, const Schedule *schedule, const Window *window,
                       int number)
{
    Text text = {0};
    styled_putf(styled, INK_ACCENT, "  Window %d", number);
    text_addf(&text, "  up to the end of wave %d, an estimated %s",
              schedule->steps[window->end - 1].wave, duration_text(window->seconds).text);
    styled_flush(styled, INK_DIM, 4, &text);
}

/* The nodes that are down in each round, under their windows. */
static void put_rounds(StyledText *styled, const Cluster *cluster, const Plan *plan)
{
    const Schedule *schedule = &plan->schedule;
    if (!plan->cost.rounds)
        return;
    styled_heading(styled, "Nodes down in each round");
    Windows windows = windows_of(cluster, plan);
    const int quota = styled_quota(styled, plan->cost.rounds, MOST_ROUNDS);
    const int indent = windows.count ? 4 : 2;
    Text nodes = {0};
    for (int first = 0, round = 0, window = 0, end; round < quota; first = end) {
        end = schedule_wave_end(schedule, first);
        if (window < windows.count && windows.of[window].first == first) {
            put_window(styled, schedule, &windows.of[window], window + 1);
            window++;
        }
        if (!phrase_maintained(cluster, schedule, first, end, styled_most_names(styled), &nodes))
            continue;
        styled_putf(styled, INK_PLAIN, "%*sRound %d, wave %d: ", indent, "", ++round,
                    schedule->steps[first].wave);
        styled_flush(styled, INK_BOLD, indent + 2, &nodes);
    }
    styled_omitted(styled, 2, plan->cost.rounds - quota, "round");
    free(windows.of);
}

Ink text_status_ink(Status status)
{
    return status == STATUS_OPTIMAL    ? INK_GOOD
           : status == STATUS_FEASIBLE ? INK_WARNING
                                       : INK_PLAIN;
}

/* Each line of the string as a paragraph. */
static void put_lines(StyledText *styled, Ink ink, int indent, const char *lines)
{
    while (*lines) {
        const size_t length = strcspn(lines, "\n");
        AUTO(text_free) Text line = {0};
        text_add_bytes(&line, lines, length);
        styled_paragraph(styled, ink, indent, text_string(&line));
        lines += length + (lines[length] == '\n');
    }
}

static void put_assumptions(StyledText *styled, const Cluster *cluster)
{
    Notes notes = {0};
    notes_add_assumptions(&notes, cluster, styled_most_names(styled));
    styled_notes(styled, INK_WARNING, 0, &notes);
}

static void put_cluster_title(StyledText *styled, const Cluster *cluster)
{
    Text inventory = {0};
    if (cluster->name)
        styled_paragraph(styled, INK_BOLD, 0, cluster->name);
    if (cluster->description)
        put_lines(styled, INK_DIM, 0, cluster->description);
    phrase_inventory(cluster, &inventory);
    styled_flush(styled, INK_PLAIN, 0, &inventory);
    put_assumptions(styled, cluster);
}

static void put_plan_title(StyledText *styled, const Cluster *cluster, const Plan *plan)
{
    Text text = {0};
    phrase_title(cluster, plan, &text);
    styled_flush(styled, INK_BOLD, 0, &text);
    phrase_inventory(cluster, &text);
    styled_flush(styled, INK_PLAIN, 0, &text);
    phrase_limits(&plan->options, &text);
    if (text.length)
        styled_flush(styled, INK_PLAIN, 0, &text);
    put_assumptions(styled, cluster);
}

static void put_group(StyledText *styled, const BeforeAfter *states, const MisfitGroup *group)
{
    const Cluster *cluster = states->cluster;
    const int listed = styled_quota(styled, group->count, MOST_NAMES);
    Text text = {0};
    for (int i = 0, w = group->first; i < listed; i++, w = states->next[w]) {
        text_addf(&text, "%s%s", i ? ", " : "", cluster->workloads[w].name);
        if (group->stranded) {
            text_add(&text, " on ");
            phrase_known_gpu(cluster, states->at[w].gpu, &text);
        }
    }
    if (listed < group->count)
        text_addf(&text, " and %d more", group->count - listed);
    styled_putf(styled, INK_ACCENT, "  %s ", group->profile);
    styled_flush(styled, INK_PLAIN, 14, &text);
    before_after_explain(states, group, &text);
    styled_flush(styled, group->misfit.kind == MISFIT_NONE && !group->hold ? INK_DIM : INK_WARNING,
                 14, &text);
}

static void put_leftovers(StyledText *styled, const BeforeAfter *states, bool stranded,
                          const char *title)
{
    int count = 0;
    for (int i = 0; i < states->group_count; i++)
        count += states->groups[i].stranded == stranded;
    if (!count)
        return;
    styled_heading(styled, title);
    const int quota = styled_quota(styled, count, MOST_GROUPS);
    for (int i = 0, listed = 0; listed < quota; i++) {
        if (states->groups[i].stranded == stranded) {
            put_group(styled, states, &states->groups[i]);
            listed++;
        }
    }
    styled_omitted(styled, 2, count - quota, "kind");
}

static void put_room(StyledText *styled, const BeforeAfter *states, const Room *room)
{
    const Plan *plan = &room->plan;
    const Span cause = scheduler_unmodelled_cause(states->cluster, room->workload);
    Text text = text_format("Room for %s",
                            styled_name(styled, states->cluster->workloads[room->workload].name));
    styled_heading(styled, text_string(&text));
    if (slot_pending(states->at[room->workload])) {
        misfit_explain_by_node(&states->after, room->workload, text_clear(&text));
        put_lines(styled, INK_PLAIN, 2, text.bytes);
    }
    text_clear(&text);
    if (!slot_pending(states->at[room->workload])) {
        text_add(&text, "The plan places it, on ");
        phrase_step_slot(states->cluster, states->at[room->workload], &text);
    } else if (states->cluster->workloads[room->workload].pinned) {
        text_add(&text, "It is pinned, so no plan places it");
    } else if (slot_pending(plan->at[room->workload])) {
        text_add(&text, plan->status == STATUS_OPTIMAL ? "No moves can make room for it"
                                                       : "No way was found to make room for it");
    } else if (!plan->cost.moves) {
        text_add(&text,
                 cause.length ? "A slot is free without any move" : "It fits without any move");
        text_add(&text, plan->cost.repartitions ? ", but after a repartition"
                        : plan->cost.waits      ? ", but after a wait"
                                                : "");
    } else {
        text_add_count(&text, plan->cost.moves, "workload");
        text_addf(&text, " must move%s%s", states->plan ? " after the plan" : "",
                  plan->status == STATUS_OPTIMAL ? ", and no fewer will do" : "");
    }
    text_addf(&text, "%s%s.", *plan->reason ? ": " : "", plan->reason);
    if (cause.length)
        text_addf(&text,
                  " It may stay pending all the same, since migplan does not model this: %.*s.",
                  (int)cause.length, cause.bytes);
    styled_flush(styled, INK_PLAIN, 2, &text);
    Notes notes = {0};
    notes_add_remedies(&notes, &(Report){states->cluster, .remedies = &room->remedies});
    styled_notes(styled, INK_WARNING, 2, &notes);
    text_steps(styled, states->cluster, plan);
}

static void add_other_sizes(const Cluster *cluster, const Need *need, const GpuModel *shown,
                            Text *out)
{
    for (int m = 0; m < cluster->registry->model_count; m++) {
        const GpuModel *model = cluster->registry->models[m];
        if (model != shown && (cluster->models_present >> m & 1) && need->profile_on[m] >= 0)
            text_addf(out, "on %s: %s\n", model->name, model->profiles[need->profile_on[m]].name);
    }
}

/* Replicas of an LLM share their arithmetic, so it is shown once for each need and model. */
static void put_sizings(StyledText *styled, const BeforeAfter *states)
{
    const Cluster *cluster = states->cluster;
    AUTO(keymap_free) KeyMap shown = {0};
    int omitted = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        const GpuModel *model = before_after_sized_on(states, w);
        const uintptr_t key[] = {(uintptr_t)model, (uintptr_t)cluster->workloads[w].need};
        if (!model || keymap_intern(&shown, key, sizeof key, w) != w)
            continue;
        if (shown.count == 1)
            styled_heading(styled, "Sizing");
        if (shown.count > MOST_SIZINGS && !styled->style.unabridged) {
            omitted++;
            continue;
        }
        AUTO(text_free) Text arithmetic = {0};
        sizing_explain(&cluster_need(cluster, w)->llm, model, &arithmetic);
        add_other_sizes(cluster, cluster_need(cluster, w), model, &arithmetic);
        styled_paragraph(styled, INK_ACCENT, 2, styled_name(styled, cluster->workloads[w].name));
        put_lines(styled, INK_PLAIN, 4, text_string(&arithmetic));
    }
    styled_omitted(styled, 2, omitted, "LLM");
}

static Ink change_ink(int order)
{
    return order < 0 ? INK_GOOD : order > 0 ? INK_WARNING : INK_PLAIN;
}

static int headroom_width(const BeforeAfter *states, int index)
{
    const int most =
        max_int(states->headroom_before[index].count, states->headroom_after[index].count);
    const int digits = snprintf(NULL, 0, "%d", most);
    return 2 + max_int(digits, unicode_width(states->headroom_before[index].profile));
}

/* As many profiles from `first` on as fit across. Returns the index after them. */
static int put_headroom_band(StyledText *styled, const BeforeAfter *states, int first)
{
    enum { NAMES, BEFORE, AFTER };
    const char *const labels[] = {"", states->plan ? "  Before" : "", "  After"};
    const int left = unicode_width(labels[BEFORE]);
    int end = first;
    for (int row = NAMES; row <= (states->plan ? AFTER : BEFORE); row++) {
        int column = left;
        styled_put(styled, INK_PLAIN, labels[row]);
        for (end = first; end < states->headroom_count; end++) {
            const int before = states->headroom_before[end].count;
            const int after = states->headroom_after[end].count;
            column += headroom_width(states, end);
            if (column > styled->style.width && end > first)
                break;
            if (row == NAMES)
                styled_right(styled, INK_ACCENT, column, "%s",
                             states->headroom_before[end].profile);
            else if (row == BEFORE)
                styled_right(styled, INK_PLAIN, column, "%d", before);
            else
                styled_right(styled, change_ink(before - after), column, "%d", after);
        }
        styled_line(styled);
    }
    return end;
}

static void put_headroom(StyledText *styled, const BeforeAfter *states)
{
    if (!states->headroom_count)
        return;
    styled_line(styled);
    styled_put(styled, INK_BOLD, "Headroom");
    styled_paragraph(styled, INK_DIM, 10,
                     states->plan && states->plan->options.goal == GOAL_CONSOLIDATE
                         ? "how many more of any one profile fit, without the freed nodes"
                         : "how many more of any one profile fit");
    for (int first = 0; first < states->headroom_count;)
        first = put_headroom_band(styled, states, first);
}

static void put_figure(StyledText *styled, int column, Metric metric, const MetricValues *figures)
{
    styled_pad(styled, column);
    styled_put(styled, INK_PLAIN, metric_label(metric));
    styled_right(styled, INK_PLAIN, column + METRIC_LABEL_WIDTH + NUMBER_WIDTH, "%s",
                 metric_text(metric, figures->of[metric]).text);
}

static void put_cluster_metrics(StyledText *styled, const Cluster *cluster)
{
    const Metrics metrics = metrics_measure(cluster, cluster->at);
    const MetricValues figures = metric_values(&metrics, NULL);
    styled_heading(styled, "Metrics");
    for (Metric metric = 0; metric < METRIC_FIRST_COST; metric++) {
        if (!metric_is_shown(metric, NULL, &figures))
            continue;
        put_figure(styled, 2, metric, &figures);
        styled_line(styled);
    }
}

/* The first from `metric` on that is worth showing, or METRIC_COUNT. */
static Metric next_shown(Metric metric, const MetricValues *before, const MetricValues *after)
{
    while (metric < METRIC_COUNT && !metric_is_shown(metric, before, after))
        metric++;
    return metric;
}

/* The costs stand beside the metrics, or below them on a narrow terminal. */
static void put_plan_metrics(StyledText *styled, const Plan *plan)
{
    enum {
        BEFORE_END = 2 + METRIC_LABEL_WIDTH + NUMBER_WIDTH,
        AFTER_END = BEFORE_END + NUMBER_WIDTH + 1,
        COSTS = AFTER_END + 5,
        COSTS_END = COSTS + METRIC_LABEL_WIDTH + NUMBER_WIDTH,
    };
    const MetricValues before = metric_values(&plan->before, NULL);
    const MetricValues after = metric_values(&plan->after, &plan->cost);
    const bool beside = styled->style.width >= COSTS_END;
    styled_line(styled);
    styled_put(styled, INK_BOLD, "Metrics");
    styled_right(styled, INK_DIM, BEFORE_END, "before");
    styled_right(styled, INK_DIM, AFTER_END, "after");
    styled_paragraph(styled, INK_BOLD, COSTS - 2, beside ? "Cost" : "");
    Metric cost = METRIC_FIRST_COST;
    for (Metric metric = 0; metric < METRIC_FIRST_COST;
         metric = next_shown(metric + 1, &before, &after)) {
        put_figure(styled, 2, metric, &before);
        styled_right(styled,
                     change_ink(metric_compare(metric, after.of[metric], before.of[metric])),
                     AFTER_END, "%s", metric_text(metric, after.of[metric]).text);
        if (beside && cost < METRIC_COUNT) {
            put_figure(styled, COSTS, cost, &after);
            cost = next_shown(cost + 1, &before, &after);
        }
        styled_line(styled);
    }
    if (!beside)
        styled_heading(styled, "Cost");
    for (; cost < METRIC_COUNT; cost = next_shown(cost + 1, &before, &after)) {
        put_figure(styled, beside ? COSTS : 2, cost, &after);
        styled_line(styled);
    }
}

/* Last, because the end is what a terminal leaves in view. */
static void put_verdict(StyledText *styled, const Report *report)
{
    const Plan *plan = report->plan;
    Text text = {0};
    styled_line(styled);
    styled_put(styled, INK_BOLD, "Status: ");
    styled_paragraph(styled, text_status_ink(plan->status), 0, method_status_name(plan->status));
    phrase_status(plan, &text);
    styled_flush(styled, INK_PLAIN, 2, &text);
    phrase_summary(plan, &text);
    styled_flush(styled, plan_falls_short(plan) ? INK_WARNING : INK_BOLD, 2, &text);
    Notes notes = {0};
    notes_add_remedies(&notes, report);
    styled_notes(styled, INK_WARNING, 2, &notes);
    notes_add_outcome(&notes, report, styled_most_names(styled));
    styled_notes(styled, INK_PLAIN, 2, &notes);
    notes_add_warnings(&notes, report, styled_most_names(styled));
    styled_notes(styled, INK_WARNING, 2, &notes);
}

static void put_left(StyledText *styled, const Board *board, Cap cap, const char *title)
{
    const Cluster *cluster = board->cluster;
    const int domains = cap == CAP_QUOTA ? cluster->quota_count : cluster->node_count;
    int count = 0;
    for (int i = 0; i < domains; i++)
        count += caps_limits(cluster, cap, i).count > 0;
    if (count)
        styled_heading(styled, title);
    const int shown = styled_quota(styled, count, MOST_NODES);
    Text text = {0};
    for (int i = 0, listed = 0; listed < shown; i++) {
        if (!caps_limits(cluster, cap, i).count)
            continue;
        styled_putf(styled, INK_ACCENT, "  %s ",
                    styled_name(styled, cap == CAP_QUOTA ? cluster->quotas[i].name
                                                         : cluster->nodes[i].name));
        phrase_room(board, cap, i, ", ", &text);
        styled_flush(styled, INK_PLAIN, 14, &text);
        listed++;
    }
    styled_omitted(styled, 2, count - shown, cap == CAP_QUOTA ? "quota" : "node");
}

static void put_prospects(StyledText *styled, const BeforeAfter *states, const Rooms *rooms)
{
    const bool planned = states->plan;
    put_services(styled, states->cluster, states->plan);
    put_leftovers(styled, states, true, planned ? "Still on drained GPUs" : "On drained GPUs");
    put_leftovers(styled, states, false, planned ? "Still pending" : "Pending");
    for (int i = 0; i < rooms->count; i++)
        put_room(styled, states, &rooms->of[i]);
    put_sizings(styled, states);
    put_headroom(styled, states);
}

static void put_plan(StyledText *styled, const BeforeAfter *states, const Report *report)
{
    const Plan *plan = states->plan;
    put_plan_title(styled, states->cluster, plan);
    diagram_changes(styled, states);
    if (plan->schedule.count) {
        styled_heading(styled, "Steps");
        text_steps(styled, states->cluster, plan);
        styled_heading(styled, "Timeline (an estimate)");
        text_timeline(styled, states->cluster, plan);
        put_repartitions(styled, states->cluster, plan);
        put_rounds(styled, states->cluster, plan);
    }
    put_prospects(styled, states, &report->rooms);
    put_plan_metrics(styled, plan);
    put_verdict(styled, report);
}

void text_report(const Report *report, const TextStyle *style, Text *out)
{
    StyledText styled = styled_new(out, style);
    styled.cluster = report->cluster;
    AUTO(before_after_free) BeforeAfter states = before_after_new(report->cluster, report->plan);
    if (report->plan) {
        put_plan(&styled, &states, report);
    } else {
        put_cluster_title(&styled, report->cluster);
        diagram_cluster(&styled, &states);
        put_left(&styled, &states.before, CAP_RESOURCE, "Left on each node");
        put_left(&styled, &states.before, CAP_QUOTA, "Left of each quota");
        put_prospects(&styled, &states, &report->rooms);
        put_cluster_metrics(&styled, report->cluster);
    }
    styled_shortened(&styled);
}
