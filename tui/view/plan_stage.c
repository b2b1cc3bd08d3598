#include "tui/view/plan_stage.h"

#include <stdlib.h>

#include "core/problem/replay.h"
#include "tui/view/card.h"

enum { MOST_GPUS = 128 };

static int compare_ints(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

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
static void choose_gpus(Grid *grid, Route route, int selected, int gpus[MOST_GPUS])
{
    const Schedule *schedule = &route.plan->schedule;
    int count = 0;
    for (int i = 0; i < schedule->count && count < MOST_GPUS; i++) {
        const Step *step = &schedule->steps[(selected + i) % schedule->count];
        add_gpu(gpus, &count, step->to.gpu);
        add_gpu(gpus, &count, step->from.gpu);
    }
    grid_lay_out(grid, route.cluster, gpus, count);
    grid->count = grid_first_from(grid, grid->area.height - 1);
    qsort(gpus, grid->count, sizeof *gpus, compare_ints);
}

/* The plan has been replayed before, so no wave fails. */
static Replay replay_to(Route route, int frame)
{
    Replay replay = replay_new(route.cluster, &route.plan->schedule);
    Error error;
    for (int played = 0; played < frame && replay_begin_wave(&replay, &error); played += 2) {
        if (played + 1 < frame)
            replay_end_wave(&replay);
    }
    return replay;
}

static void draw_instance(const Card *card, const Replay *replay, Route route, int frame,
                          Instance instance)
{
    const int workload = instance.workload;
    const int last = replay->last_step[workload];
    const Paint own = card_paint(cluster_profile_at(card->cluster, workload, instance.slot));
    if (frame % 2 && last >= replay->first) {
        const bool arriving = slot_equal(instance.slot, replay->schedule->steps[last].to);
        card_draw_instance(card, instance, arriving ? PAINT_LEGAL : PAINT_WASTEFUL,
                           arriving ? "+" : "-");
    } else if (last != NO_STEP) {
        card_draw_instance(card, instance, own, "*");
    } else {
        const bool moves = !slot_equal(instance.slot, route.plan->at[workload]);
        card_draw_instance(card, instance, moves ? own : PAINT_FADED, "");
    }
}

void plan_stage_draw(Canvas *canvas, Rect area, Route route, const Playback *playback)
{
    const Step *step = &route.plan->schedule.steps[playback->step];
    int gpus[MOST_GPUS];
    Grid grid = {.kind = GRID_BOARD, .area = area};
    choose_gpus(&grid, route, playback->step, gpus);
    Replay replay = replay_to(route, playback->frame);
    canvas_clip(canvas, area);
    for (int i = 0; i < grid.count; i++) {
        const Rect rect = grid_card(&grid, i, 0);
        const Card card = card_in_grid(canvas, &replay.board, gpus[i], &grid, rect, 0);
        const bool touched = gpus[i] == step->to.gpu || gpus[i] == step->from.gpu;
        if (grid.cards[i].y == grid.cards[0].y)
            card_draw_ruler(&card, 0);
        card_draw_label(&card, &grid, rect, touched && playback->frame);
        card_draw_free(&card);
        Instance instances[MODEL_MAX_SLICES];
        for (int n = board_instances(&replay.board, gpus[i], instances); n-- > 0;)
            draw_instance(&card, &replay, route, playback->frame, instances[n]);
    }
    canvas_clip(canvas, canvas_bounds(canvas));
    replay_free(&replay);
    grid_free(&grid);
}
