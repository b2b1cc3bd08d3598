/* The list of a plan's steps, and a sentence on one of them. */
#include <string.h>

#include "core/base/unicode.h"
#include "core/model/short_names.h"
#include "core/write/report/phrases.h"
#include "tui/view/plan_parts.h"
#include "tui/widget/widget.h"

enum {
    NARROWEST_ACTION = 6,
    NUMBERS_WIDTH = sizeof " wave step",
    SLOT_WIDTH = sizeof "/0 at 0" - 1, /* besides the node's name */
    WAITS_WIDTH = sizeof "waits for",
    LEAST_NAME = 13,
    ENOUGH_NAME = 22, /* the nodes' names are cut before a workload's gets less */
    LEAST_NODE = 6,
    STEPS_MEASURED = 500,
};

typedef struct {
    int window; /* 0 if the plan has no windows */
    int action;
    int name;
    int node;
    int waits;
} Widths;

Style plan_steps_wave_style(int frame, int wave)
{
    const int running = 2 * wave - 1;
    return frame > running ? STYLE_GOOD : frame == running ? STYLE_HEADING : STYLE_MUTED;
}

int plan_steps_window(const Plan *plan, int index)
{
    const Schedule *schedule = &plan->schedule;
    if (!plan_has_windows(plan))
        return 0;
    int window = 1;
    for (int first = 0; schedule->steps[first].wave < schedule->steps[index].wave;
         first = schedule_wave_end(schedule, first))
        window += schedule->steps[first].ends_window;
    return window;
}

static const char *subject_of(const Cluster *cluster, const Step *step)
{
    return step_is_of_node(step) ? cluster->nodes[step->node].name
                                 : cluster->workloads[step->workload].name;
}

static const char *short_subject(const Cluster *cluster, const Step *step, int width)
{
    return step_is_of_node(step) ? short_node(cluster, step->node, width)
                                 : short_workload(cluster, step->workload, width);
}

static bool resizes(const Step *step)
{
    return step->from.mark == MARK_OLD_SIZE && !slot_pending(step->to);
}

static void add_slot(const Cluster *cluster, Slot slot, int node_width, Text *out)
{
    text_addf(out, "%s/%d at %d", short_node(cluster, cluster->gpus[slot.gpu].node, node_width),
              cluster_gpu_index(cluster, slot.gpu), slot.start);
}

static void add_from_to(ShownPlan shown, const Step *step, int node_width, Text *out)
{
    const Cluster *cluster = shown.cluster;
    if (step->action == ACTION_REPARTITION)
        phrase_layout(cluster, &shown.plan->schedule, step, out);
    if (step->action == ACTION_MAINTAIN)
        text_addf(out, "down for %s",
                  duration_text(shown.plan->options.limits.timing.maintain_seconds).text);
    if (!slot_pending(step->from))
        add_slot(cluster, step->from, node_width, out);
    if (!slot_pending(step->to)) {
        text_add(out, slot_pending(step->from) ? "→ " : " → ");
        add_slot(cluster, step->to, node_width, out);
    }
    if (resizes(step))
        text_addf(out, " as %s", cluster_profile_name(cluster, step->workload, step->to));
    if (step->action == ACTION_WAIT)
        text_addf(out, ", ends in %s",
                  duration_text(cluster->workloads[step->workload].ends_in).text);
}

/* What the list would take if it had the room. Nothing waits in a plan of one wave. */
static Widths wanted_widths(ShownPlan shown)
{
    const Plan *plan = shown.plan;
    const StepAction longest = plan->cost.repartitions ? ACTION_REPARTITION
                               : plan->cost.maintained ? ACTION_MAINTAIN
                                                       : ACTION_REMOVE;
    Widths widths = {plan_has_windows(plan) ? (int)sizeof "win" : 0,
                     max_int(NARROWEST_ACTION, (int)strlen(schedule_action_name(longest))) + 1,
                     LEAST_NAME, short_widest_node(shown.cluster),
                     plan->cost.waves > 1 ? WAITS_WIDTH : 0};
    const Schedule *schedule = &plan->schedule;
    for (int s = 0; s < schedule->count; s += 1 + schedule->count / STEPS_MEASURED)
        widths.name =
            max_int(widths.name,
                    unicode_width(short_subject(shown.cluster, &schedule->steps[s], ANY_WIDTH)));
    return widths;
}

static int total_width(Widths widths)
{
    return NUMBERS_WIDTH + widths.window + widths.action + widths.name + 1 +
           2 * (widths.node + SLOT_WIDTH) + unicode_width(" → ") + widths.waits;
}

int plan_steps_width(ShownPlan shown)
{
    return total_width(wanted_widths(shown)) + 1;
}

/* Takes up to `excess` columns off a width, down to `least`. */
static void narrow(int *width, int least, int excess)
{
    *width -= clamp_int(excess, 0, max_int(0, *width - least));
}

static Widths widths_in(ShownPlan shown, int room)
{
    Widths widths = wanted_widths(shown);
    if (widths.waits && total_width(widths) > room)
        widths.waits = sizeof "after";
    narrow(&widths.name, ENOUGH_NAME, total_width(widths) - room);
    narrow(&widths.node, LEAST_NODE, (total_width(widths) - room + 1) / 2);
    narrow(&widths.name, LEAST_NAME / 2, total_width(widths) - room);
    return widths;
}

static void draw_step(Pen pen, ShownPlan shown, int index, Style marked, bool selected,
                      Widths widths)
{
    const Step *step = &shown.plan->schedule.steps[index];
    const bool downtime = step->action == ACTION_STOP || step->action == ACTION_START;
    AUTO(text_free) Text text = {0};
    pen_putf(&pen, marked, "%s%s", selected ? "▸" : " ", marked == STYLE_GOOD ? "✓" : " ");
    pen_putf(&pen, marked, "%3d ", step->wave);
    if (widths.window)
        pen_putf(&pen, STYLE_ACCENT, "%3d ", plan_steps_window(shown.plan, index));
    pen_putf(&pen, STYLE_MUTED, "%4d ", index + 1);
    pen_column(&pen,
               downtime                ? STYLE_BAD
               : step_is_of_node(step) ? STYLE_WARNING
                                       : STYLE_PLAIN,
               widths.action,
               step->staging && !downtime ? "stage" : schedule_action_name(step->action));
    pen_column(&pen, STYLE_STRONG, widths.name, short_subject(shown.cluster, step, widths.name));
    add_from_to(shown, step, widths.node, &text);
    pen.x++;
    pen_column(&pen, STYLE_PLAIN, pen_room(&pen) - widths.waits, text_string(&text));
    if (step->waits_for != NO_STEP)
        pen_putf(&pen, STYLE_WARNING, widths.waits < WAITS_WIDTH ? " %d" : " step %d",
                 step->waits_for + 1);
}

void plan_steps_draw(Canvas *canvas, Rect area, ShownPlan shown, int selected, int frame,
                     int *scroll)
{
    const Schedule *schedule = &shown.plan->schedule;
    Rect heading = rect_cut_top(&area, 1);
    heading.width--;
    const Widths widths = widths_in(shown, heading.width);
    Pen pen = pen_at(canvas, heading);
    pen_putf(&pen, STYLE_MUTED, " wave %sstep %*s", widths.window ? "win " : "", widths.action, "");
    pen_column(&pen, STYLE_MUTED, widths.name + 1, "workload");
    pen_column(&pen, STYLE_MUTED, pen_room(&pen) - widths.waits, "from → to");
    pen_put(&pen, STYLE_MUTED, widths.waits < WAITS_WIDTH ? " after" : " waits for");
    const int end = widget_scroll_rows(canvas, &area, scroll, selected, schedule->count);
    for (int index = *scroll; index < end; index++) {
        const Rect row = rect_cut_top(&area, 1);
        const bool chosen = index == selected && frame > 0;
        draw_step(pen_at(canvas, row), shown, index,
                  plan_steps_wave_style(frame, schedule->steps[index].wave), chosen, widths);
        widget_end_row(canvas, row, index, chosen);
    }
}

/* Nothing if the list has it whole. */
static void add_whole_node(const Cluster *cluster, const char *word, Slot slot, Text *out)
{
    const char *name = slot_pending(slot) ? "" : cluster_node_of(cluster, slot.gpu)->name;
    if (strcmp(short_name(cluster, name), name) != 0)
        text_addf(out, " %s %s.", word, name);
}

void plan_steps_describe(ShownPlan shown, int index, Text *out)
{
    const Cluster *cluster = shown.cluster;
    const Step *steps = shown.plan->schedule.steps;
    const Step *step = &steps[index];
    text_add(out, subject_of(cluster, step));
    if (step_is_of_node(step))
        text_add(out, " is empty and down");
    else
        text_addf(out, " (%s)",
                  cluster_profile_name(cluster, step->workload,
                                       slot_pending(step->to) ? step->from : step->to));
    text_add(out, step->action == ACTION_WAIT ? " ends by itself within " : ", about ");
    duration_add(out, step->action == ACTION_WAIT
                          ? cluster->workloads[step->workload].ends_in
                          : timing_step(&shown.plan->options.limits.timing, cluster, step));
    if (step->action == ACTION_STOP)
        text_add(out, ", is down until it starts again");
    else if (step->staging)
        text_add(out, ", steps aside and moves again later");
    if (step->waits_for == NO_STEP)
        text_add(out, "; waits for nothing.");
    else
        text_addf(out, "; waits for %s (step %d).",
                  short_subject(cluster, &steps[step->waits_for], ANY_WIDTH), step->waits_for + 1);
    add_whole_node(cluster, "From", step->from, out);
    add_whole_node(cluster, "To", step->to, out);
    if (step->action == ACTION_REPARTITION) {
        text_add_char(out, ' ');
        phrase_layout(cluster, &shown.plan->schedule, step, out);
    }
}
