#include "tui/board/describe.h"

#include <math.h>

#include "core/learn/attempt.h"
#include "core/model/short_names.h"
#include "core/write/report/phrases.h"

enum { MOST_LEFTOVERS = 200, LEFTOVER_WIDTH = 26 };

void describe_slot(const Cluster *cluster, Slot slot, Text *out)
{
    if (slot_pending(slot)) {
        text_add(out, slot_gone(slot) ? "nowhere" : "the pending tray");
        return;
    }
    short_add_gpu(cluster, slot.gpu, ANY_WIDTH, out);
    text_addf(out, " at %d", slot.start);
}

void describe_wastage(Wastage wastage, Text *out)
{
    text_add(out, wastage_total(wastage) ? "wastes " : "wastes nothing");
    if (wastage.compute)
        text_add_count(out, wastage.compute, "compute slice");
    if (wastage.compute && wastage.memory)
        text_add(out, " and ");
    if (wastage.memory)
        text_add_count(out, wastage.memory, "memory slice");
}

const char *describe_gpu_state(const Gpu *gpu)
{
    return gpu->whole      ? "used whole, with MIG off"
           : gpu->drained  ? "to be drained"
           : gpu->cordoned ? "cordoned"
                           : NULL;
}

void describe_job(const Workload *job, double elapsed, Text *out)
{
    text_add(out, job->has_end ? "ends within " : "has no known end");
    if (job->has_end)
        duration_add(out, fmax(0, job->ends_in - elapsed));
}

void describe_list(const Cluster *cluster, int list, Text *out)
{
    const NameList *names = list == NO_LIST ? NULL : registry_list(cluster->registry, list);
    for (int i = 0; names && i < names->count; i++)
        text_addf(out, "%s%s", i ? ", " : "",
                  registry_label_name(cluster->registry, names->labels[i]));
}

void describe_later(const PlacementInfo *info, Text *out)
{
    const Cluster *cluster = info->cluster;
    AUTO_FREE bool *freed = alloc_array(cluster->gpu_count, sizeof *freed);
    int jobs = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (slot_gone(info->at[w]) && !slot_pending(cluster->at[w])) {
            freed[cluster->at[w].gpu] = true;
            jobs += cluster_leads(cluster, w);
        }
    }
    AUTO(text_free) Text nodes = {0};
    int gpus = 0;
    for (const Node *node = cluster->nodes; node != END_OF(cluster->nodes, cluster->node_count);
         node++) {
        const int before = gpus;
        bool empty = true;
        for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++) {
            empty &= !info_covered(info, gpu);
            gpus += freed[gpu] && !info_covered(info, gpu);
        }
        if (empty && gpus > before)
            text_addf(&nodes, "%s%s",
                      nodes.length ? ", " : " Empty: ", short_name(cluster, node->name));
    }
    text_addf(out, "%s ended, %s freed.%s", count_text(jobs, "job").text,
              count_text(gpus, "GPU").text, text_string(&nodes));
}

Style describe_outcome(const Plan *plan, Text *out)
{
    phrase_summary(plan, out);
    if (*plan->reason) {
        text_add_char(out, ' ');
        phrase_status(plan, out);
    }
    return plan_falls_short(plan) || plan->cost.downtime ? STYLE_WARNING : STYLE_PLAIN;
}

void describe_empty_plan(const PlacementInfo *info, const Plan *plan, int room_for,
                         const Remedies *remedies, Text *out)
{
    const Cluster *cluster = info->cluster;
    if (room_for != NO_WORKLOAD) {
        text_addf(out, "No moves were found that place %s: ", cluster->workloads[room_for].name);
        misfit_explain(cluster, room_for, info->misfits[room_for], out);
        text_add(out, ". ");
        for (int i = 0; i < remedies->count && remedies->of[i].fix != FIX_NONE; i++) {
            remedy_add_words(cluster, &remedies->of[i], out);
            text_add(out, ". ");
        }
        phrase_limits(&plan->options, out);
        short_names_in(cluster, out);
        return;
    }
    phrase_heading(plan, NULL, out);
    text_add(out, out->bytes[out->length - 1] == ' ' ? "" : " ");
    describe_outcome(plan, out);
    AUTO(plan_notes_free) PlanNotes notes = plan_notes_new(cluster, plan, remedies);
    text_addf(out, "%s%s%s%s", notes.warnings.length ? " " : "", text_string(&notes.warnings),
              notes.outcome.length ? " " : "", text_string(&notes.outcome));
    short_names_in(cluster, out);
    if (!remedies->count && plan_falls_short(plan))
        text_add(out, plan->options.goal == GOAL_INITIAL
                          ? " H says why; the goal make-room, under R, may move others to fit more."
                          : " H says why.");
}

static void list_leftovers(const PlacementInfo *info, bool stranded, bool limited,
                           const char *heading, Page *page)
{
    const Cluster *cluster = info->cluster;
    int count = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (stranded ? !info_stranded(info, w) : !slot_waiting(info->at[w]))
            continue;
        if (count == 0)
            page_heading(page, heading);
        if (count++ >= MOST_LEFTOVERS)
            continue;
        Text why = text_format("%s, ", cluster_profile_name(cluster, w, info->at[w]));
        misfit_explain(cluster, w, info->misfits[w], &why);
        if (limited && info->misfits[w].kind == MISFIT_NONE)
            text_add(&why, ", but the plan keeps to its limits");
        short_names_in(cluster, &why);
        page_take(page, short_workload(cluster, w, LEFTOVER_WIDTH), STYLE_PLAIN, &why);
    }
    if (count > MOST_LEFTOVERS)
        page_add(page, STYLE_MUTED, "and %d more", count - MOST_LEFTOVERS);
}

void describe_leftovers(const PlacementInfo *info, const Plan *plan, Page *page)
{
    const bool limited = plan && limits_restrict(&plan->options.limits);
    list_leftovers(info, true, limited, "Still on a drained GPU", page);
    list_leftovers(info, false, limited && goal_info(plan->options.goal)->places_pending, "Pending",
                   page);
}

void describe_headroom(const PlacementInfo *before, const PlacementInfo *after, Page *page)
{
    for (int i = 0; i < after->headroom_count; i++) {
        const Headroom *entry = &after->headroom[i];
        if (before && before->headroom[i].count != entry->count)
            page_pair(page, entry->profile, "%d → %d", before->headroom[i].count, entry->count);
        else
            page_pair(page, entry->profile, "%d", entry->count);
    }
}

void describe_metrics(const Metrics *before, const Metrics *after, const Cost *cost, Page *page)
{
    const MetricValues old = metric_values(before, NULL);
    const MetricValues new = metric_values(after, cost);
    for (Metric metric = 0; metric < (cost ? METRIC_COUNT : METRIC_FIRST_COST); metric++) {
        if (!metric_is_shown(metric, &old, &new))
            continue;
        const MetricText value = metric_text(metric, new.of[metric]);
        if (metric < METRIC_FIRST_COST && old.of[metric] != new.of[metric])
            page_pair(page, metric_label(metric), "%s → %s",
                      metric_text(metric, old.of[metric]).text, value.text);
        else
            page_pair(page, metric_label(metric), "%s", value.text);
    }
}

/* Moves the text, if there is any, to the page. */
static void flush_text(Page *page, Style style, Text *text)
{
    if (text->length)
        page_take(page, NULL, style, text);
    text_free(text);
}

void describe_plan(const PlacementInfo *info, ShownPlan shown, Page *page)
{
    const Cluster *from = shown.cluster;
    const Plan *plan = shown.plan;
    Text text = {0};
    phrase_heading(plan, shown.notes->failed.bytes, &text);
    flush_text(page, STYLE_STRONG, &text);
    phrase_summary(plan, &text);
    flush_text(page, STYLE_PLAIN, &text);
    text_add(&text, text_string(&shown.notes->outcome));
    flush_text(page, STYLE_PLAIN, &text);
    phrase_status(plan, &text);
    flush_text(page, STYLE_PLAIN, &text);
    text_add(&text, text_string(&shown.notes->warnings));
    flush_text(page, STYLE_WARNING, &text);
    phrase_plan_rates(plan, &text);
    flush_text(page, STYLE_MUTED, &text);
    page_heading(page, "Before and after");
    describe_metrics(&plan->before, &plan->after, &plan->cost, page);
    describe_leftovers(info, plan, page);
    PlacementInfo before = placement_info_new(board_new(from, from->at), from->at, from->at, from);
    PlacementInfo after = placement_info_new(schedule_final_board(&plan->schedule, from, plan->at),
                                             plan->at, from->at, from);
    info_leave_out_freed(&after, plan, from);
    page_heading(page, "Room for more");
    describe_headroom(&before, &after, page);
    placement_info_free(&before);
    placement_info_free(&after);
}

void describe_no_plan(ShownPlan shown, Text *out)
{
    if (shown.failure)
        text_addf(out,
                  "No steps lead to this board: %s. Change that, or press T on the board if the "
                  "earlier moves have been carried out.",
                  shown.failure);
    else if (shown.plan)
        text_add(out, "The plan has no steps.");
    else if (shown.wanted)
        text_add(out, "The steps are still being put in order.");
    else
        text_add(out, "There is no plan yet. Press i, c or r for one, or move workloads by hand.");
}

const char *describe_stars(int stars)
{
    static const char *const drawn[GRADE_MAX_STARS + 1] = {"☆☆☆", "★☆☆", "★★☆", "★★★"};
    return drawn[clamp_int(stars, 0, GRADE_MAX_STARS)];
}
