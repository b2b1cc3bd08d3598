#include "tui/view/plan_view.h"

#include <math.h>

#include "core/base/clock.h"
#include "core/model/short_names.h"
#include "core/problem/replay.h"
#include "tui/board/describe.h"
#include "tui/view/gpu_box.h"
#include "tui/view/plan_parts.h"
#include "tui/widget/widget.h"

static const double FRAME_SECONDS = 0.9;
enum { WIDTH_FOR_COLUMNS = 150, STEPS_WIDTH = 84, GPUS_WIDTH = 76, STEPS_TO_A_PAGE = 8 };

enum { MOST_GPUS = 128 };

static void add_gpu(int *gpus, int *count, int gpu)
{
    for (int i = 0; i < *count; i++) {
        if (gpus[i] == gpu)
            return;
    }
    if (gpu != NO_GPU && *count < MOST_GPUS)
        gpus[(*count)++] = gpu;
}

/* Fills `gpus` and lays the grid out with as many of them as show whole. */
static void choose_gpus(Grid *grid, ShownPlan shown, int selected, int gpus[MOST_GPUS])
{
    const Schedule *schedule = &shown.plan->schedule;
    int count = 0;
    for (int i = 0; i < schedule->count && count < MOST_GPUS; i++) {
        const Step *step = &schedule->steps[(selected + i) % schedule->count];
        for (int g = 0; step_is_of_node(step) && g < shown.cluster->nodes[step->node].gpu_count;
             g++)
            add_gpu(gpus, &count, shown.cluster->nodes[step->node].first_gpu + g);
        add_gpu(gpus, &count, step->to.gpu);
        add_gpu(gpus, &count, step->from.gpu);
    }
    grid_lay_out(grid, shown.cluster, gpus, count);
    grid->count = grid_first_from(grid, grid->area.height - 1);
    sort_ints(gpus, grid->count);
}

/* The plan has been replayed before, so no wave fails. */
static Replay replay_to(ShownPlan shown, int frame)
{
    Replay replay = replay_new(shown.cluster, &shown.plan->schedule);
    Error error;
    for (int played = 0; played < frame && replay_begin_wave(&replay, &error); played += 2) {
        if (played + 1 < frame)
            replay_end_wave(&replay);
    }
    return replay;
}

static void draw_instance(const GpuBox *box, const Replay *replay, ShownPlan shown, int frame,
                          Instance instance)
{
    const int workload = instance.workload;
    const int last = replay->last_step[workload];
    const Paint own = gpu_box_paint(cluster_profile_at(box->cluster, workload, instance.slot));
    if (frame % 2 && last >= replay->first) {
        const bool arriving = slot_equal(instance.slot, replay->schedule->steps[last].to);
        gpu_box_draw_instance(box, instance, arriving ? PAINT_LEGAL : PAINT_WASTEFUL,
                              arriving ? "+" : "-");
    } else if (last != NO_STEP) {
        gpu_box_draw_instance(box, instance, own, "*");
    } else {
        const bool moves = !slot_equal(instance.slot, shown.plan->at[workload]);
        gpu_box_draw_instance(box, instance, moves ? own : PAINT_FADED, "");
    }
}

/* The GPUs that the plan touches, at one moment of it. `frame` is as in PlanView. If the GPUs do
 * not all fit, it shows those of the `selected` step and the steps after it. */
static void draw_gpus(Canvas *canvas, Rect area, ShownPlan shown, int selected, int frame)
{
    const Step *step = &shown.plan->schedule.steps[selected];
    int gpus[MOST_GPUS];
    AUTO(grid_free) Grid grid = {.kind = GRID_BOARD, .area = area};
    choose_gpus(&grid, shown, selected, gpus);
    AUTO(replay_free) Replay replay = replay_to(shown, frame);
    canvas_clip(canvas, area);
    for (int i = 0; i < grid.count; i++) {
        const Rect rect = grid_box(&grid, i, 0);
        const GpuBox box = gpu_box_in_grid(canvas, &replay.board, gpus[i], &grid, rect, 0);
        const int node = shown.cluster->gpus[gpus[i]].node;
        const bool touched =
            gpus[i] == step->to.gpu || gpus[i] == step->from.gpu || node == step->node;
        if (grid.boxes[i].y == grid.boxes[0].y)
            gpu_box_draw_ruler(&box, 0);
        gpu_box_draw_label(&box, &grid, rect, touched && frame);
        gpu_box_draw_free(&box);
        if (frame % 2 && replay.down_in[node] == replay.wave) {
            gpu_box_draw_block(canvas, rect_row(box.slices, 0), PAINT_WASTEFUL, PART_COMPUTE,
                               "the node is down");
            gpu_box_draw_block(canvas, rect_row(box.slices, 1), PAINT_WASTEFUL, PART_MEMORY, "");
        }
        Instance instances[MODEL_MAX_SLICES];
        for (int n = board_instances(&replay.board, gpus[i], instances); n-- > 0;)
            draw_instance(&box, &replay, shown, frame, instances[n]);
    }
    canvas_clip(canvas, canvas_bounds(canvas));
}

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

static void draw_timeline(Canvas *canvas, const PlanView *view, ShownPlan shown, Rect row)
{
    const Plan *plan = shown.plan;
    AUTO(text_free) Text text = text_format(" about %s", duration_text(plan->cost.seconds).text);
    canvas_put(canvas, rect_cut_left(&row, 10), STYLE_MUTED, " Estimate");
    Pen pen = pen_at(canvas, rect_cut_right(&row, (int)text.length + 1));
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
        canvas_fill(canvas, span, plan_steps_wave_style(view->frame, wave), "━");
        canvas_add_hotspot(canvas, span, HOTSPOT_ITEM, first);
        text_addf(text_clear(&text), " %d: %s", wave, duration_text(seconds).text);
        pen = pen_at(canvas, span);
        pen_put(&pen, plan_steps_wave_style(view->frame, wave), "┃");
        if ((int)text.length < pen_room(&pen))
            pen_putf(&pen, plan_steps_wave_style(view->frame, wave), "%s ", text_string(&text));
    }
}

static void draw_no_plan(Canvas *canvas, ShownPlan shown, Rect area)
{
    Text why = {0};
    describe_no_plan(shown, &why);
    AUTO(page_free) Page page = {0};
    page_take(&page, NULL, STYLE_PLAIN, &why);
    page_draw(&page, canvas, rect_inset(area, 2, 2), 0);
}

/* Adds "; down: node-a, node-b" for the nodes that have a step in the wave. */
static void add_nodes_down(ShownPlan shown, int wave, Text *out)
{
    const Schedule *schedule = &shown.plan->schedule;
    const char *separator = "; down: ";
    for (const Step *step = schedule->steps; step != END_OF(schedule->steps, schedule->count);
         step++) {
        if (step->wave == wave && step_is_of_node(step)) {
            text_addf(out, "%s%s", separator, short_node(shown.cluster, step->node, ANY_WIDTH));
            separator = ", ";
        }
    }
}

static void add_title(const PlanView *view, ShownPlan shown, Text *out)
{
    const Schedule *schedule = &shown.plan->schedule;
    const int wave = (view->frame + 1) / 2;
    const int window = plan_steps_window(shown.plan, view->step);
    if (window)
        text_addf(out, "Window %d of %d. ", window,
                  plan_steps_window(shown.plan, schedule->count - 1));
    if (wave == 0) {
        text_add(out, "Before wave 1");
        return;
    }
    text_addf(out, "Wave %d of %d ", wave, shown.plan->cost.waves);
    if (view->frame % 2 == 0) {
        text_add(out, schedule->steps[view->step].ends_window ? "is done: the window ends here"
                      : schedule_stopped_after(schedule, wave)
                          ? "is done, but a workload is still stopped"
                          : "is done: a safe place to stop");
        return;
    }
    text_add(out, "runs");
    const size_t length = out->length;
    add_nodes_down(shown, wave, out);
    if (out->length == length)
        text_add(out, ": + starts, - is about to go");
}

static void draw_playback(Canvas *canvas, const PlanView *view, ShownPlan shown, Rect area)
{
    AUTO(text_free) Text title = {0};
    add_title(view, shown, &title);
    widget_rule(canvas, rect_cut_top(&area, 1), text_string(&title));
    draw_gpus(canvas, area, shown, view->step, view->frame);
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
        const int width =
            max_int(STEPS_WIDTH, min_int(plan_steps_width(shown), area.width - GPUS_WIDTH));
        plan_steps_draw(canvas, rect_cut_left(&area, width), shown, view->step, view->frame,
                        &view->scroll);
        rect_cut_left(&area, 1);
    } else {
        const int lines = min_int(shown.plan->schedule.count + 1, area.height / 2 - 1);
        plan_steps_draw(canvas, rect_cut_top(&area, lines), shown, view->step, view->frame,
                        &view->scroll);
    }
    draw_playback(canvas, view, shown, area);
}

Style plan_view_status(const PlanView *view, ShownPlan shown, Text *out)
{
    if (!has_steps(shown.plan))
        return STYLE_PLAIN;
    if (view->frame)
        plan_steps_describe(shown, view->step, out);
    else
        text_add(out, "Right plays the steps. Those of a wave run together.");
    return STYLE_PLAIN;
}
