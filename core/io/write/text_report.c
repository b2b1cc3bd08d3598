#include "core/io/write/text_report.h"

#include <stdio.h>
#include <string.h>

#include "core/base/unicode.h"
#include "core/io/write/diagram.h"
#include "core/io/write/figures.h"
#include "core/io/write/phrases.h"
#include "core/io/write/text_steps.h"

enum { MOST_GROUPS = 24, MOST_NAMES = 16, MOST_SIZINGS = 12, NUMBER_WIDTH = 8 };

Ink text_status_ink(Status status)
{
    return status == STATUS_OPTIMAL    ? INK_GOOD
           : status == STATUS_FEASIBLE ? INK_WARNING
                                       : INK_PLAIN;
}

/* Each line of the string as a paragraph. */
static void put_lines(Sheet *sheet, Ink ink, int indent, const char *lines)
{
    while (*lines) {
        const size_t length = strcspn(lines, "\n");
        Text line = {0};
        text_add_bytes(&line, lines, length);
        sheet_flush(sheet, ink, indent, &line);
        lines += length + (lines[length] == '\n');
    }
}

static void put_cluster_title(Sheet *sheet, const Cluster *cluster)
{
    Text inventory = {0};
    if (cluster->name)
        sheet_paragraph(sheet, INK_BOLD, 0, cluster->name);
    if (cluster->description)
        put_lines(sheet, INK_DIM, 0, cluster->description);
    phrase_inventory(cluster, &inventory);
    sheet_flush(sheet, INK_PLAIN, 0, &inventory);
}

static void put_plan_title(Sheet *sheet, const Cluster *cluster, const Plan *plan)
{
    Text text = {0};
    phrase_title(cluster, plan, &text);
    sheet_flush(sheet, INK_BOLD, 0, &text);
    phrase_inventory(cluster, &text);
    sheet_flush(sheet, INK_PLAIN, 0, &text);
    phrase_limits(&plan->options, &text);
    if (text.length)
        sheet_flush(sheet, INK_PLAIN, 0, &text);
}

static void put_group(Sheet *sheet, const Outlook *outlook, const MisfitGroup *group)
{
    const Cluster *cluster = outlook->cluster;
    const int listed = sheet_quota(sheet, group->count, MOST_NAMES);
    Text text = {0};
    for (int i = 0, w = group->first; i < listed; i++, w = outlook->next[w]) {
        text_addf(&text, "%s%s", i ? ", " : "", cluster->workloads[w].name);
        if (group->stranded) {
            text_add(&text, " on ");
            cluster_add_gpu_name(cluster, outlook->at[w].gpu, &text);
        }
    }
    if (listed < group->count)
        text_addf(&text, " and %d more", group->count - listed);
    sheet_putf(sheet, INK_ACCENT, "  %s ", group->profile);
    sheet_flush(sheet, INK_PLAIN, 14, &text);
    outlook_explain(outlook, group, &text);
    sheet_flush(sheet, group->misfit.kind == MISFIT_NONE ? INK_DIM : INK_WARNING, 14, &text);
}

static void put_leftovers(Sheet *sheet, const Outlook *outlook, bool stranded, const char *title)
{
    int count = 0;
    for (int i = 0; i < outlook->group_count; i++)
        count += outlook->groups[i].stranded == stranded;
    if (!count)
        return;
    sheet_heading(sheet, title);
    const int quota = sheet_quota(sheet, count, MOST_GROUPS);
    for (int i = 0, listed = 0; listed < quota; i++) {
        if (outlook->groups[i].stranded == stranded) {
            put_group(sheet, outlook, &outlook->groups[i]);
            listed++;
        }
    }
    sheet_omitted(sheet, 2, count - quota, "kind");
}

static void put_room(Sheet *sheet, const Outlook *outlook, const Room *room)
{
    const Plan *plan = &room->plan;
    Text text = {0};
    text_addf(&text, "Room for %s", outlook->cluster->workloads[room->workload].name);
    sheet_heading(sheet, text_string(&text));
    text_truncate(&text, 0);
    if (!slot_pending(outlook->at[room->workload])) {
        text_add(&text, "The plan places it, on ");
        phrase_slot(outlook->cluster, outlook->at[room->workload], &text);
    } else if (outlook->cluster->workloads[room->workload].pinned) {
        text_add(&text, "It is pinned, so no plan places it");
    } else if (slot_pending(plan->at[room->workload])) {
        text_add(&text, plan->status == STATUS_OPTIMAL ? "No moves can make room for it"
                                                       : "No way was found to make room for it");
    } else if (!plan->cost.moves) {
        text_add(&text, "It fits without any move");
    } else {
        text_add_count(&text, plan->cost.moves, "workload");
        text_addf(&text, " must move%s%s", outlook->plan ? " after the plan" : "",
                  plan->status == STATUS_OPTIMAL ? ", and no fewer will do" : "");
    }
    text_addf(&text, "%s%s.", *plan->reason ? ": " : "", plan->reason);
    sheet_flush(sheet, INK_PLAIN, 2, &text);
    text_steps(sheet, outlook->cluster, plan);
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
static void put_sizings(Sheet *sheet, const Outlook *outlook)
{
    const Cluster *cluster = outlook->cluster;
    KeyMap shown = {0};
    int omitted = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        const GpuModel *model = outlook_sized_on(outlook, w);
        const uintptr_t key[] = {(uintptr_t)model, (uintptr_t)cluster->workloads[w].need};
        if (!model || keymap_intern(&shown, key, sizeof key, w) != w)
            continue;
        if (shown.count == 1)
            sheet_heading(sheet, "Sizing");
        if (shown.count > MOST_SIZINGS && !sheet->style.unabridged) {
            omitted++;
            continue;
        }
        Text arithmetic = {0};
        sizing_explain(&cluster_need(cluster, w)->llm, model, &arithmetic);
        add_other_sizes(cluster, cluster_need(cluster, w), model, &arithmetic);
        sheet_paragraph(sheet, INK_ACCENT, 2, cluster->workloads[w].name);
        put_lines(sheet, INK_PLAIN, 4, text_string(&arithmetic));
        text_free(&arithmetic);
    }
    sheet_omitted(sheet, 2, omitted, "LLM");
    keymap_free(&shown);
}

static Ink change_ink(int order)
{
    return order < 0 ? INK_GOOD : order > 0 ? INK_WARNING : INK_PLAIN;
}

static int headroom_width(const Outlook *outlook, int index)
{
    const int most =
        max_int(outlook->headroom_before[index].count, outlook->headroom_after[index].count);
    const int digits = snprintf(NULL, 0, "%d", most);
    return 2 + max_int(digits, unicode_width(outlook->headroom_before[index].profile));
}

/* As many profiles from `first` on as fit across. Returns the index after them. */
static int put_headroom_band(Sheet *sheet, const Outlook *outlook, int first)
{
    enum { NAMES, BEFORE, AFTER };
    const char *const labels[] = {"", outlook->plan ? "  Before" : "", "  After"};
    const int left = unicode_width(labels[BEFORE]);
    int end = first;
    for (int row = NAMES; row <= (outlook->plan ? AFTER : BEFORE); row++) {
        int column = left;
        sheet_put(sheet, INK_PLAIN, labels[row]);
        for (end = first; end < outlook->headroom_count; end++) {
            const int before = outlook->headroom_before[end].count;
            const int after = outlook->headroom_after[end].count;
            column += headroom_width(outlook, end);
            if (column > sheet->style.width && end > first)
                break;
            if (row == NAMES)
                sheet_right(sheet, INK_ACCENT, column, "%s", outlook->headroom_before[end].profile);
            else if (row == BEFORE)
                sheet_right(sheet, INK_PLAIN, column, "%d", before);
            else
                sheet_right(sheet, change_ink(before - after), column, "%d", after);
        }
        sheet_line(sheet);
    }
    return end;
}

static void put_headroom(Sheet *sheet, const Outlook *outlook)
{
    if (!outlook->headroom_count)
        return;
    sheet_line(sheet);
    sheet_put(sheet, INK_BOLD, "Headroom");
    sheet_paragraph(sheet, INK_DIM, 10, "how many more of any one profile fit");
    for (int first = 0; first < outlook->headroom_count;)
        first = put_headroom_band(sheet, outlook, first);
}

static void put_figure(Sheet *sheet, int column, Figure figure, const Figures *figures)
{
    sheet_pad(sheet, column);
    sheet_put(sheet, INK_PLAIN, figure_label(figure));
    sheet_right(sheet, INK_PLAIN, column + FIGURE_LABEL_WIDTH + NUMBER_WIDTH, "%s",
                figure_text(figure, figures->of[figure]).text);
}

static void put_cluster_metrics(Sheet *sheet, const Cluster *cluster)
{
    const Metrics metrics = metrics_measure(cluster, cluster->at);
    const Figures figures = figures_of(&metrics, NULL);
    sheet_heading(sheet, "Metrics");
    for (Figure figure = 0; figure < FIGURE_FIRST_COST; figure++) {
        put_figure(sheet, 2, figure, &figures);
        sheet_line(sheet);
    }
}

/* The costs stand beside the metrics, or below them on a narrow sheet. */
static void put_plan_metrics(Sheet *sheet, const Plan *plan)
{
    enum {
        BEFORE_END = 2 + FIGURE_LABEL_WIDTH + NUMBER_WIDTH,
        AFTER_END = BEFORE_END + NUMBER_WIDTH + 1,
        COSTS = AFTER_END + 5,
        COSTS_END = COSTS + FIGURE_LABEL_WIDTH + NUMBER_WIDTH,
    };
    const Figures before = figures_of(&plan->before, NULL);
    const Figures after = figures_of(&plan->after, &plan->cost);
    const bool beside = sheet->style.width >= COSTS_END;
    sheet_line(sheet);
    sheet_put(sheet, INK_BOLD, "Metrics");
    sheet_right(sheet, INK_DIM, BEFORE_END, "before");
    sheet_right(sheet, INK_DIM, AFTER_END, "after");
    sheet_paragraph(sheet, INK_BOLD, COSTS - 2, beside ? "Cost" : "");
    Figure cost = FIGURE_FIRST_COST;
    for (Figure figure = 0; figure < FIGURE_FIRST_COST; figure++) {
        put_figure(sheet, 2, figure, &before);
        sheet_right(sheet, change_ink(figure_compare(figure, after.of[figure], before.of[figure])),
                    AFTER_END, "%s", figure_text(figure, after.of[figure]).text);
        if (beside && cost < FIGURE_COUNT)
            put_figure(sheet, COSTS, cost++, &after);
        sheet_line(sheet);
    }
    if (!beside)
        sheet_heading(sheet, "Cost");
    for (; cost < FIGURE_COUNT; cost++) {
        put_figure(sheet, 2, cost, &after);
        sheet_line(sheet);
    }
}

/* Last, because the end is what a terminal leaves in view. */
static void put_verdict(Sheet *sheet, const Report *report)
{
    const Plan *plan = report->plan;
    Text text = {0};
    sheet_line(sheet);
    sheet_put(sheet, INK_BOLD, "Status: ");
    sheet_paragraph(sheet, text_status_ink(plan->status), 0, method_status_name(plan->status));
    phrase_status(plan, &text);
    sheet_flush(sheet, INK_PLAIN, 2, &text);
    phrase_summary(plan, &text);
    sheet_flush(sheet, plan_falls_short(plan) ? INK_WARNING : INK_BOLD, 2, &text);
    phrase_warnings(report, &text);
    if (text.length)
        sheet_flush(sheet, INK_WARNING, 2, &text);
    text_free(&text);
}

static void put_prospects(Sheet *sheet, const Outlook *outlook, const Rooms *rooms)
{
    const bool planned = outlook->plan;
    put_leftovers(sheet, outlook, true, planned ? "Still on drained GPUs" : "On drained GPUs");
    put_leftovers(sheet, outlook, false, planned ? "Still pending" : "Pending");
    for (int i = 0; i < rooms->count; i++)
        put_room(sheet, outlook, &rooms->of[i]);
    put_sizings(sheet, outlook);
    put_headroom(sheet, outlook);
}

static void put_plan(Sheet *sheet, const Outlook *outlook, const Report *report)
{
    const Plan *plan = outlook->plan;
    put_plan_title(sheet, outlook->cluster, plan);
    diagram_changes(sheet, outlook);
    if (plan->schedule.count) {
        sheet_heading(sheet, "Steps");
        text_steps(sheet, outlook->cluster, plan);
        sheet_heading(sheet, "Timeline (an estimate)");
        text_timeline(sheet, outlook->cluster, plan);
    }
    put_prospects(sheet, outlook, &report->rooms);
    put_plan_metrics(sheet, plan);
    put_verdict(sheet, report);
}

void text_report(const Report *report, const TextStyle *style, Text *out)
{
    Sheet sheet = sheet_new(out, style);
    Outlook outlook = outlook_new(report->cluster, report->plan);
    if (report->plan) {
        put_plan(&sheet, &outlook, report);
    } else {
        put_cluster_title(&sheet, report->cluster);
        diagram_cluster(&sheet, &outlook);
        put_prospects(&sheet, &outlook, &report->rooms);
        put_cluster_metrics(&sheet, report->cluster);
    }
    outlook_free(&outlook);
}
