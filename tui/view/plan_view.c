#include "tui/view/plan_view.h"

#include <math.h>

#include "core/base/clock.h"
#include "tui/board/describe.h"
#include "tui/editor/proposal.h"
#include "tui/view/panels.h"
#include "tui/view/plan_gpus.h"
#include "tui/widget/widget.h"

static const double FRAME_SECONDS = 0.9;
enum { WIDTH_FOR_COLUMNS = 150, STEPS_WIDTH = 84, STEPS_TO_A_PAGE = 8, NAME_WIDTH = 18 };

static int last_frame(const Plan *plan)
{
    return 2 * schedule_waves(&plan->schedule);
}

static void show_frame(App *app, const Plan *plan, int frame)
{
    Playback *playback = &app->playback;
    playback->frame = clamp_int(frame, 0, last_frame(plan));
    const int wave = max_int(1, (playback->frame + 1) / 2);
    const Step *steps = plan->schedule.steps;
    if (steps[playback->step].wave == wave)
        return;
    for (playback->step = 0; steps[playback->step].wave < wave;)
        playback->step++;
}

/* NULL unless there are steps to show. */
static const Plan *shown_plan(const App *app)
{
    const Plan *plan = proposal_shown_plan(app).plan;
    return plan && plan->schedule.count ? plan : NULL;
}

void plan_view_select(App *app, int step)
{
    const Plan *plan = shown_plan(app);
    if (!plan)
        return;
    app->playback.step = step;
    app->playback.frame = 2 * plan->schedule.steps[step].wave - 1;
    app->playback.advance_at = 0;
}

void plan_view_move(App *app, Motion motion)
{
    const Plan *plan = shown_plan(app);
    Playback *playback = &app->playback;
    if (!plan)
        return;
    playback->advance_at = 0;
    if (motion == MOTION_LEFT || motion == MOTION_RIGHT || motion >= MOTION_HOME)
        show_frame(app, plan, motion_apply(motion, playback->frame, last_frame(plan) + 1, 1));
    else
        plan_view_select(app, motion_apply(motion, playback->step - !playback->frame,
                                           plan->schedule.count, STEPS_TO_A_PAGE));
}

void plan_view_advance(App *app)
{
    const Plan *plan = app->view == VIEW_PLAN ? shown_plan(app) : NULL;
    app->playback.advance_at = 0;
    if (!plan)
        return;
    show_frame(app, plan, (app->playback.frame + 1) % (last_frame(plan) + 1));
    if (app->playback.frame < last_frame(plan))
        app->playback.advance_at = clock_now() + FRAME_SECONDS;
}

void plan_view_toggle_play(App *app)
{
    if (app->playback.advance_at > 0)
        app->playback.advance_at = 0;
    else
        plan_view_advance(app);
}

/* The style of whatever belongs to a wave: done, running or to come. */
static Style wave_style(const App *app, int wave)
{
    const int running = 2 * wave - 1;
    return app->playback.frame > running    ? STYLE_GOOD
           : app->playback.frame == running ? STYLE_HEADING
                                            : STYLE_MUTED;
}

static void draw_timeline(App *app, ShownPlan shown, Rect row)
{
    const Plan *plan = shown.plan;
    Text text = {0};
    text_add(&text, " about ");
    duration_add(&text, plan->cost.seconds);
    Pen pen = pen_at(&app->canvas, rect_cut_left(&row, 10));
    pen_put(&pen, STYLE_MUTED, " Estimate");
    pen = pen_at(&app->canvas, rect_cut_right(&row, (int)text.length + 1));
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
        canvas_fill(&app->canvas, span, wave_style(app, wave), "━");
        canvas_add_hotspot(&app->canvas, span, HOTSPOT_ITEM, first);
        text_truncate(&text, 0);
        text_addf(&text, " %d: ", wave);
        duration_add(&text, seconds);
        pen = pen_at(&app->canvas, span);
        pen_put(&pen, wave_style(app, wave), "┃");
        if ((int)text.length < pen_room(&pen))
            pen_putf(&pen, wave_style(app, wave), "%s ", text_string(&text));
    }
    text_free(&text);
}

static void add_journey(const Cluster *cluster, const Step *step, Text *out)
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

static void draw_step(App *app, ShownPlan shown, int index, Rect row)
{
    const Step *step = &shown.plan->schedule.steps[index];
    const bool selected = index == app->playback.step && app->playback.frame > 0;
    const bool downtime = step->action == ACTION_STOP || step->action == ACTION_START;
    const Style marked = wave_style(app, step->wave);
    Text text = {0};
    Pen pen = pen_at(&app->canvas, row);
    pen_putf(&pen, marked, "%s%s", selected ? "▸" : " ", marked == STYLE_GOOD ? "✓" : " ");
    pen_putf(&pen, marked, "%3d ", step->wave);
    pen_putf(&pen, STYLE_MUTED, "%4d ", index + 1);
    pen_column(&pen, downtime ? STYLE_BAD : STYLE_PLAIN, 6,
               step->staging && !downtime ? "stage" : schedule_action_name(step->action));
    pen_column(&pen, STYLE_STRONG, name_width(row), shown.cluster->workloads[step->workload].name);
    add_journey(shown.cluster, step, &text);
    pen.x++;
    pen_column(&pen, STYLE_PLAIN, pen_room(&pen) - waits_width(shown.plan), text_string(&text));
    if (step->waits_for != NO_STEP)
        pen_putf(&pen, STYLE_WARNING, " step %d", step->waits_for + 1);
    text_free(&text);
    if (selected)
        canvas_restyle(&app->canvas, row, STYLE_SELECTED);
    canvas_add_hotspot(&app->canvas, row, HOTSPOT_ITEM, index);
}

static void draw_steps(App *app, ShownPlan shown, Rect area)
{
    const int count = shown.plan->schedule.count;
    Playback *playback = &app->playback;
    Rect heading = rect_cut_top(&area, 1);
    heading.width--;
    Pen pen = pen_at(&app->canvas, heading);
    pen_put(&pen, STYLE_MUTED, " wave step       ");
    pen_column(&pen, STYLE_MUTED, name_width(heading) + 1, "workload");
    pen_column(&pen, STYLE_MUTED, pen_room(&pen) - waits_width(shown.plan), "from → to");
    pen_put(&pen, STYLE_MUTED, " waits for");
    playback->scroll = scroll_to_show(playback->scroll, playback->step, area.height, count);
    widget_scrollbar(&app->canvas, rect_cut_right(&area, 1), playback->scroll, count);
    for (int row = 0; row < area.height && playback->scroll + row < count; row++)
        draw_step(app, shown, playback->scroll + row, rect_row(area, row));
}

static void draw_absence(App *app, Rect area)
{
    Text why = {0};
    proposal_explain_no_route(app, &why);
    Page page = {0};
    page_add(&page, STYLE_PLAIN, "%s", text_string(&why));
    page_draw(&page, &app->canvas, rect_inset(area, 2, 2), 0);
    page_free(&page);
    text_free(&why);
}

static void draw_playback(App *app, ShownPlan shown, Rect area)
{
    const int wave = (app->playback.frame + 1) / 2;
    Text title = {0};
    if (wave == 0)
        text_add(&title, "Before wave 1");
    else
        text_addf(&title, "Wave %d of %d %s", wave, shown.plan->cost.waves,
                  app->playback.frame % 2 ? "runs: + starts, - is about to go"
                                          : "is done: a safe place to stop");
    widget_rule(&app->canvas, rect_cut_top(&area, 1), text_string(&title));
    text_free(&title);
    plan_gpus_draw(&app->canvas, area, shown, &app->playback);
}

void plan_view_draw(App *app, Rect area)
{
    if (!shown_plan(app)) {
        draw_absence(app, area);
        return;
    }
    const ShownPlan shown = proposal_shown_plan(app);
    panel_summary(app, shown.plan, &area);
    draw_timeline(app, shown, rect_cut_top(&area, 1));
    if (area.width >= WIDTH_FOR_COLUMNS) {
        rect_cut_top(&area, 1);
        draw_steps(app, shown, rect_cut_left(&area, STEPS_WIDTH));
        rect_cut_left(&area, 1);
    } else {
        const int lines = min_int(shown.plan->schedule.count + 1, area.height / 2 - 1);
        draw_steps(app, shown, rect_cut_top(&area, lines));
    }
    draw_playback(app, shown, area);
}

Style plan_view_status(const App *app, Text *out)
{
    if (!shown_plan(app))
        return STYLE_PLAIN;
    if (!app->playback.frame) {
        text_add(out, "Right plays the steps. Those of a wave run together.");
        return STYLE_PLAIN;
    }
    const ShownPlan shown = proposal_shown_plan(app);
    const Step *steps = shown.plan->schedule.steps;
    const Step *step = &steps[app->playback.step];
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
