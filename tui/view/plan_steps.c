#include "tui/view/plan_steps.h"

#include <string.h>

#include "core/write/report/phrases.h"
#include "tui/board/describe.h"
#include "tui/widget/widget.h"

enum { NAME_WIDTH = 18, NARROWEST_ACTION = 6 };

typedef struct {
    int window; /* 0 if the plan has no windows */
    int action;
    int name;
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

static bool resizes(const Step *step)
{
    return step->from.mark == MARK_OLD_SIZE && !slot_pending(step->to);
}

static void add_from_to(ShownPlan shown, const Step *step, Text *out)
{
    const Cluster *cluster = shown.cluster;
    if (step->action == ACTION_REPARTITION)
        phrase_layout(cluster, &shown.plan->schedule, step, out);
    if (step->action == ACTION_MAINTAIN) {
        text_add(out, "down for ");
        duration_add(out, shown.plan->options.limits.timing.maintain_seconds);
    }
    if (!slot_pending(step->from))
        describe_slot(cluster, step->from, out);
    if (!slot_pending(step->to)) {
        text_add(out, slot_pending(step->from) ? "→ " : " → ");
        describe_slot(cluster, step->to, out);
    }
    if (resizes(step))
        text_addf(out, " as %s", cluster_profile_name(cluster, step->workload, step->to));
    if (step->action == ACTION_WAIT) {
        text_add(out, ", ends in ");
        duration_add(out, cluster->workloads[step->workload].ends_in);
    }
}

/* Nothing waits in a plan of one wave. */
static Widths widths_of(const Plan *plan, Rect row)
{
    const StepAction longest = plan->cost.repartitions ? ACTION_REPARTITION
                               : plan->cost.maintained ? ACTION_MAINTAIN
                                                       : ACTION_REMOVE;
    return (Widths){plan_has_windows(plan) ? (int)sizeof "win" : 0,
                    max_int(NARROWEST_ACTION, (int)strlen(schedule_action_name(longest))) + 1,
                    min_int(NAME_WIDTH, row.width / 6),
                    plan->cost.waves > 1 ? (int)sizeof "waits for" : 0};
}

static void draw_step(Pen pen, ShownPlan shown, int index, Style marked, bool selected,
                      Widths widths)
{
    const Step *step = &shown.plan->schedule.steps[index];
    const bool downtime = step->action == ACTION_STOP || step->action == ACTION_START;
    Text text = {0};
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
    pen_column(&pen, STYLE_STRONG, widths.name, subject_of(shown.cluster, step));
    add_from_to(shown, step, &text);
    pen.x++;
    pen_column(&pen, STYLE_PLAIN, pen_room(&pen) - widths.waits, text_string(&text));
    if (step->waits_for != NO_STEP)
        pen_putf(&pen, STYLE_WARNING, " step %d", step->waits_for + 1);
    text_free(&text);
}

void plan_steps_draw(Canvas *canvas, Rect area, ShownPlan shown, int selected, int frame,
                     int *scroll)
{
    const Schedule *schedule = &shown.plan->schedule;
    Rect heading = rect_cut_top(&area, 1);
    heading.width--;
    const Widths widths = widths_of(shown.plan, heading);
    Pen pen = pen_at(canvas, heading);
    pen_putf(&pen, STYLE_MUTED, " wave %sstep %*s", widths.window ? "win " : "", widths.action, "");
    pen_column(&pen, STYLE_MUTED, widths.name + 1, "workload");
    pen_column(&pen, STYLE_MUTED, pen_room(&pen) - widths.waits, "from → to");
    pen_put(&pen, STYLE_MUTED, " waits for");
    *scroll = scroll_to_show(*scroll, selected, area.height, schedule->count);
    widget_scrollbar(canvas, rect_cut_right(&area, 1), *scroll, schedule->count);
    for (int index = *scroll; area.height && index < schedule->count; index++) {
        const Rect row = rect_cut_top(&area, 1);
        const bool chosen = index == selected && frame > 0;
        draw_step(pen_at(canvas, row), shown, index,
                  plan_steps_wave_style(frame, schedule->steps[index].wave), chosen, widths);
        if (chosen)
            canvas_restyle(canvas, row, STYLE_SELECTED);
        canvas_add_hotspot(canvas, row, HOTSPOT_ITEM, index);
    }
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
        text_addf(out, "; waits for %s (step %d).", subject_of(cluster, &steps[step->waits_for]),
                  step->waits_for + 1);
    if (step->action == ACTION_REPARTITION) {
        text_add_char(out, ' ');
        phrase_layout(cluster, &shown.plan->schedule, step, out);
    }
}
