#include "tui/view/plan_view.h"

#include <math.h>

#include "core/base/clock.h"
#include "tui/board/describe.h"
#include "tui/view/plan_gpus.h"
#include "tui/view/plan_summary.h"
#include "tui/widget/widget.h"

static const double FRAME_SECONDS = 0.9;
enum { WIDTH_FOR_COLUMNS = 150, STEPS_WIDTH = 84, STEPS_TO_A_PAGE = 8, NAME_WIDTH = 18 };

static int last_frame(const Plan *plan)
{
    return 2 * schedule_waves(&plan->schedule);
}

static void show_frame(PlanView *view, const Plan *plan, int frame)
{
    view->frame = clamp_int(frame, 0, last_frame(plan));
    const int wave = max_int(1, (view->frame + 1) / 2);
    const Step *steps = plan->schedule.steps;
    if (steps[view->step].wave == wave)
        return;
    for (view->step = 0; steps[view->step].wave < wave;)
        view->step++;
}

static bool has_steps(const Plan *plan)
{
    return plan && plan->schedule.count;
}

void plan_view_select(PlanView *view, const Plan *plan, int step)
{
    if (!has_steps(plan))
        return;
    view->step = step;
    view->frame = 2 * plan->schedule.steps[step].wave - 1;
    view->advance_at = 0;
}

void plan_view_move(PlanView *view, const Plan *plan, Motion motion)
{
    if (!has_steps(plan))
        return;
    view->advance_at = 0;
    if (motion == MOTION_LEFT || motion == MOTION_RIGHT || motion >= MOTION_HOME)
        show_frame(view, plan, motion_apply(motion, view->frame, last_frame(plan) + 1, 1));
    else
        plan_view_select(
            view, plan,
            motion_apply(motion, view->step - !view->frame, plan->schedule.count, STEPS_TO_A_PAGE));
}

void plan_view_advance(PlanView *view, const Plan *plan)
{
    view->advance_at = 0;
    if (!has_steps(plan))
        return;
    show_frame(view, plan, (view->frame + 1) % (last_frame(plan) + 1));
    if (view->frame < last_frame(plan))
        view->advance_at = clock_now() + FRAME_SECONDS;
}

void plan_view_toggle_play(PlanView *view, const Plan *plan)
{
    if (view->advance_at > 0)
        view->advance_at = 0;
    else
        plan_view_advance(view, plan);
}

/* The style of whatever belongs to a wave: done, running or to come. */
static Style wave_style(const PlanView *view, int wave)
{
    const int running = 2 * wave - 1;
    return view->frame > running    ? STYLE_GOOD
           : view->frame == running ? STYLE_HEADING
                                    : STYLE_MUTED;
}

static void draw_timeline(Canvas *canvas, const PlanView *view, ShownPlan shown, Rect row)
{
    const Plan *plan = shown.plan;
    Text text = {0};
    text_add(&text, " about ");
    duration_add(&text, plan->cost.seconds);
    Pen pen = pen_at(canvas, rect_cut_left(&row, 10));
    pen_put(&pen, STYLE_MUTED, " Estimate");
    pen = pen_at(canvas, rect_cut_right(&row, (int)text.length + 1));
    pen_put(&pen, STYLE_STRONG, text_string(&text));
    double elapsed = 0;
    int left = 0;
    for (int first = 0; first < plan->schedule.count;
         first = schedule_wave_end(&plan->schedule, first)) {
        const int wave = plan->schedule.steps[first].wave;
        const double seconds =
            timing_wave(&plan->options.limits.timing, shown.cluster, &plan->schedule, first);
        elapsed += seconds;
        const int right = (int)lround(row.width * elapsed / fmax(plan->cost.seconds, 1));
        const Rect span = {row.x + left, row.y, min_int(right, row.width) - left, 1};
        left += span.width;
        canvas_fill(canvas, span, wave_style(view, wave), "━");
        canvas_add_hotspot(canvas, span, HOTSPOT_ITEM, first);
        text_truncate(&text, 0);
        text_addf(&text, " %d: ", wave);
        duration_add(&text, seconds);
        pen = pen_at(canvas, span);
        pen_put(&pen, wave_style(view, wave), "┃");
        if ((int)text.length < pen_room(&pen))
            pen_putf(&pen, wave_style(view, wave), "%s ", text_string(&text));
    }
    text_free(&text);
}

static void add_from_to(const Cluster *cluster, const Step *step, Text *out)
{
    if (!slot_pending(step->from))
        describe_slot(cluster, step->from, out);
    if (!slot_pending(step->to)) {
        text_add(out, slot_pending(step->from) ? "→ " : " → ");
        describe_slot(cluster, step->to, out);
    }
}

static int name_width(Rect row)
{
    return min_int(NAME_WIDTH, row.width / 6);
}

/* Nothing waits in a plan of one wave. */
static int waits_width(const Plan *plan)
{
    return plan->cost.waves > 1 ? (int)sizeof "waits for" : 0;
}

static void draw_step(Canvas *canvas, const PlanView *view, ShownPlan shown, int index, Rect row)
{
    const Step *step = &shown.plan->schedule.steps[index];
    const bool selected = index == view->step && view->frame > 0;
    const bool downtime = step->action == ACTION_STOP || step->action == ACTION_START;
    const Style marked = wave_style(view, step->wave);
    Text text = {0};
    Pen pen = pen_at(canvas, row);
    pen_putf(&pen, marked, "%s%s", selected ? "▸" : " ", marked == STYLE_GOOD ? "✓" : " ");
    pen_putf(&pen, marked, "%3d ", step->wave);
    pen_putf(&pen, STYLE_MUTED, "%4d ", index + 1);
    pen_column(&pen, downtime ? STYLE_BAD : STYLE_PLAIN, 6,
               step->staging && !downtime ? "stage" : schedule_action_name(step->action));
    pen_column(&pen, STYLE_STRONG, name_width(row), shown.cluster->workloads[step->workload].name);
    add_from_to(shown.cluster, step, &text);
    pen.x++;
    pen_column(&pen, STYLE_PLAIN, pen_room(&pen) - waits_width(shown.plan), text_string(&text));
    if (step->waits_for != NO_STEP)
        pen_putf(&pen, STYLE_WARNING, " step %d", step->waits_for + 1);
    text_free(&text);
    if (selected)
        canvas_restyle(canvas, row, STYLE_SELECTED);
    canvas_add_hotspot(canvas, row, HOTSPOT_ITEM, index);
}

static void draw_steps(Canvas *canvas, PlanView *view, ShownPlan shown, Rect area)
{
    const int count = shown.plan->schedule.count;
    Rect heading = rect_cut_top(&area, 1);
    heading.width--;
    Pen pen = pen_at(canvas, heading);
    pen_put(&pen, STYLE_MUTED, " wave step       ");
    pen_column(&pen, STYLE_MUTED, name_width(heading) + 1, "workload");
    pen_column(&pen, STYLE_MUTED, pen_room(&pen) - waits_width(shown.plan), "from → to");
    pen_put(&pen, STYLE_MUTED, " waits for");
    view->scroll = scroll_to_show(view->scroll, view->step, area.height, count);
    widget_scrollbar(canvas, rect_cut_right(&area, 1), view->scroll, count);
    for (int row = 0; row < area.height && view->scroll + row < count; row++)
        draw_step(canvas, view, shown, view->scroll + row, rect_row(area, row));
}

static void draw_no_plan(Canvas *canvas, ShownPlan shown, Rect area)
{
    Text why = {0};
    describe_no_plan(shown, &why);
    Page page = {0};
    page_take(&page, NULL, STYLE_PLAIN, &why);
    page_draw(&page, canvas, rect_inset(area, 2, 2), 0);
    page_free(&page);
}

static void draw_playback(Canvas *canvas, const PlanView *view, ShownPlan shown, Rect area)
{
    const int wave = (view->frame + 1) / 2;
    Text title = {0};
    if (wave == 0)
        text_add(&title, "Before wave 1");
    else
        text_addf(&title, "Wave %d of %d %s", wave, shown.plan->cost.waves,
                  view->frame % 2 ? "runs: + starts, - is about to go"
                                  : "is done: a safe place to stop");
    widget_rule(canvas, rect_cut_top(&area, 1), text_string(&title));
    text_free(&title);
    plan_gpus_draw(canvas, area, shown, view->step, view->frame);
}

void plan_view_draw(Canvas *canvas, PlanView *view, ShownPlan shown, Rect area)
{
    if (!has_steps(shown.plan)) {
        draw_no_plan(canvas, shown, area);
        return;
    }
    plan_summary_draw(canvas, shown, &area);
    draw_timeline(canvas, view, shown, rect_cut_top(&area, 1));
    if (area.width >= WIDTH_FOR_COLUMNS) {
        rect_cut_top(&area, 1);
        draw_steps(canvas, view, shown, rect_cut_left(&area, STEPS_WIDTH));
        rect_cut_left(&area, 1);
    } else {
        const int lines = min_int(shown.plan->schedule.count + 1, area.height / 2 - 1);
        draw_steps(canvas, view, shown, rect_cut_top(&area, lines));
    }
    draw_playback(canvas, view, shown, area);
}

Style plan_view_status(const PlanView *view, ShownPlan shown, Text *out)
{
    if (!has_steps(shown.plan))
        return STYLE_PLAIN;
    if (!view->frame) {
        text_add(out, "Right plays the steps. Those of a wave run together.");
        return STYLE_PLAIN;
    }
    const Step *steps = shown.plan->schedule.steps;
    const Step *step = &steps[view->step];
    text_addf(out, "%s (%s), about ", shown.cluster->workloads[step->workload].name,
              cluster_profile_name(shown.cluster, step->workload,
                                   slot_pending(step->to) ? step->from : step->to));
    duration_add(out, timing_step(&shown.plan->options.limits.timing, shown.cluster, step));
    if (step->action == ACTION_STOP)
        text_add(out, ", is down until it starts again");
    else if (step->staging)
        text_add(out, ", steps aside and moves again later");
    if (step->waits_for == NO_STEP)
        text_add(out, "; waits for nothing.");
    else
        text_addf(out, "; waits for %s (step %d).",
                  shown.cluster->workloads[steps[step->waits_for].workload].name,
                  step->waits_for + 1);
    return STYLE_PLAIN;
}
