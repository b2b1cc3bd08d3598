#include "tui/view/plan_gpus.h"

#include <stdlib.h>

#include "core/base/sort.h"
#include "core/problem/replay.h"
#include "tui/view/gpu_box.h"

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

void plan_gpus_draw(Canvas *canvas, Rect area, ShownPlan shown, int selected, int frame)
{
    const Step *step = &shown.plan->schedule.steps[selected];
    int gpus[MOST_GPUS];
    Grid grid = {.kind = GRID_BOARD, .area = area};
    choose_gpus(&grid, shown, selected, gpus);
    Replay replay = replay_to(shown, frame);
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
    replay_free(&replay);
    grid_free(&grid);
}
