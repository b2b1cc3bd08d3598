#include "tui/view/gpus.h"

#include "core/base/unicode.h"
#include "tui/board/cursor.h"
#include "tui/board/drag.h"
#include "tui/view/gpu_box.h"
#include "tui/view/overview.h"
#include "tui/widget/widget.h"

static GpuBox box_at(App *app, int index, Rect rect, int side)
{
    const bool before = app->grid.kind != GRID_BOARD && side == 0;
    const PlacementInfo *info = before ? &app->before : &app->shown;
    return gpu_box_in_grid(&app->canvas, &info->board, app->list.gpus[index], &app->grid, rect,
                           side);
}

static void draw_instances(const App *app, const GpuBox *box, const PlacementInfo *info)
{
    const int selected = info == &app->shown ? cursor_workload(app) : NO_WORKLOAD;
    Instance instances[MODEL_MAX_SLICES];
    const int count = board_instances(&info->board, box->gpu, instances);
    gpu_box_draw_free(box);
    for (int i = 0; i < count; i++) {
        const int workload = instances[i].workload;
        const bool changed = info_changed(info, workload);
        const bool chosen = workload == selected && !app_dragging(app);
        Paint paint = gpu_box_paint(cluster_profile_at(box->cluster, workload, instances[i].slot));
        if (chosen)
            paint = PAINT_SELECTED;
        else if (workload == selected || (app_proposing(app) && !changed))
            paint = PAINT_FADED;
        gpu_box_draw_instance(box, instances[i], paint,
                              chosen ? (changed ? "▸*" : "▸") : (changed ? "*" : ""));
    }
}

static bool is_wasteful(const App *app, Slot slot)
{
    return wastage_total(info_wastage_at(&app->shown, app->drag.workload, slot)) > 0;
}

static void mark_legal_starts(const App *app, const GpuBox *box)
{
    const int workload = app->drag.workload;
    const GpuModel *model = cluster_model(box->cluster, box->gpu);
    const Profile *profile = cluster_profile(box->cluster, workload, box->gpu);
    for (int i = 0; profile && i < profile->start_count; i++) {
        const Slot slot = {box->gpu, profile->starts[i]};
        const bool own = slot_equal(slot, app->shown.at[workload]);
        if ((own && app_in_lesson(app)) || !drag_allows(app, slot, NULL))
            continue;
        const bool wasteful = is_wasteful(app, slot);
        const Style style = own ? STYLE_MUTED : wasteful ? STYLE_WARNING : STYLE_GOOD;
        Rect span = gpu_box_span(box, model_slice(model, slot.start), profile->memory);
        span.width--;
        canvas_fill(box->canvas, rect_row(span, 1), style, "░");
        canvas_fill(box->canvas, rect_row(span, 0), style, " ");
        Pen pen = pen_at(box->canvas, span);
        pen_put(&pen, style, own ? "home" : wasteful ? "! waste" : "✓ fits");
    }
}

static void draw_held(const App *app, const GpuBox *box)
{
    const int workload = app->drag.workload;
    const Slot target = drag_target(app);
    if (drag_allows(app, target, NULL)) {
        const Paint paint = slot_equal(target, app->shown.at[workload]) ? PAINT_SELECTED
                            : is_wasteful(app, target)                  ? PAINT_WASTEFUL
                                                                        : PAINT_LEGAL;
        gpu_box_draw_instance(box, (Instance){workload, target}, paint, "▸");
        return;
    }
    /* One row only, so that whatever is in the way still shows. */
    const Profile *profile = cluster_profile(box->cluster, workload, box->gpu);
    Text name = {0};
    text_addf(&name, "✗ %s", box->cluster->workloads[workload].name);
    gpu_box_draw_block(
        box->canvas,
        rect_row(gpu_box_span(box, app->cursor.slice, profile ? profile->memory : 1), 1),
        PAINT_REFUSED, PART_MEMORY, text_string(&name));
    text_free(&name);
}

static void draw_cursor(const App *app, const GpuBox *box)
{
    if (app_dragging(app) && !app->drag.off_target) {
        draw_held(app, box);
    } else if (cursor_workload(app) == NO_WORKLOAD) {
        Rect cell = rect_row(gpu_box_span(box, app->cursor.slice, 1), box->slices.height - 1);
        cell.width -= cell.width > 1;
        canvas_restyle(box->canvas, cell, STYLE_SELECTED);
        canvas_fill(box->canvas, rect_cut_left(&cell, 1), STYLE_SELECTED, "▸");
    }
}

static void draw_box(App *app, int index)
{
    const Rect rect = grid_box(&app->grid, index, app->scroll);
    const bool pair = app->grid.kind != GRID_BOARD;
    const GpuBox box = box_at(app, index, rect, pair);
    const bool selected = box.gpu == cursor_gpu(app);
    gpu_box_draw_label(&box, &app->grid, rect, selected);
    if (pair) {
        const GpuBox before = box_at(app, index, rect, 0);
        draw_instances(app, &before, &app->before);
        if (app->shown.gpu_changed[box.gpu] && app->grid.kind == GRID_PAIRS)
            canvas_fill(box.canvas, (Rect){box.slices.x - 2, rect.y, 1, 1}, STYLE_HEADING, "→");
    }
    draw_instances(app, &box, &app->shown);
    if (app_dragging(app))
        mark_legal_starts(app, &box);
    if (selected)
        draw_cursor(app, &box);
    canvas_add_hotspot(box.canvas, rect, HOTSPOT_GPU, box.gpu);
    canvas_add_hotspot(box.canvas, box.slices, HOTSPOT_SLICES, box.gpu);
}

static int node_of(const App *app, int index)
{
    return app->grid.by_node ? app->shown.cluster->gpus[app->list.gpus[index]].node : 0;
}

/* Draws the line above a box: the starts, and the node's name if `named`. */
static void draw_header(App *app, int index, Rect rect, bool named)
{
    const Cluster *cluster = app->shown.cluster;
    const bool pair = app->grid.kind == GRID_PAIRS;
    const int node = node_of(app, index);
    Pen pen = pen_at(&app->canvas, rect_row(rect, -1));
    if (named && app->grid.by_node) {
        pen_putf(&pen, STYLE_STRONG, " %s", cluster->nodes[node].name);
        const GpuBox box = box_at(app, index, rect, 0);
        const char *model = cluster_model(cluster, box.gpu)->name;
        /* The title bar names a fleet's only model, so here it gives way to the starts. */
        const bool clear = pen.x + unicode_width(model) + 1 < gpu_box_ruler_start(&box);
        if (!gpu_box_node_is_mixed(cluster, node) && (clear || gpu_box_fleet_is_mixed(cluster)))
            pen_putf(&pen, STYLE_MUTED, " %s", model);
        canvas_add_hotspot(&app->canvas, (Rect){rect.x, pen.y, pen.x - rect.x, 1}, HOTSPOT_GPU,
                           app->list.gpus[index]);
    }
    for (int side = 0; side <= pair; side++) {
        const GpuBox box = box_at(app, index, rect, side);
        gpu_box_draw_ruler(&box, pen.x + 1);
    }
}

/* With `pinned`, the headers go on the area's first line, whichever row this is of its node. */
static void draw_headers(App *app, int first, bool pinned)
{
    const Grid *grid = &app->grid;
    if (!pinned && first && node_of(app, first) == node_of(app, first - 1))
        return;
    for (int i = first; i < grid->count && grid->boxes[i].y == grid->boxes[first].y; i++) {
        Rect rect = grid_box(grid, i, app->scroll);
        if (pinned)
            rect.y = grid->area.y + 1;
        draw_header(app, i, rect, i == first || node_of(app, i) != node_of(app, i - 1));
    }
}

static void draw_boxes(App *app)
{
    const Grid *grid = &app->grid;
    Rect below = grid->area;
    rect_cut_top(&below, 1);
    const int first = min_int(grid_first_from(grid, app->scroll), grid->count - 1);
    const int end = grid_first_from(grid, app->scroll + grid->area.height + 1);
    draw_headers(app, first, true);
    canvas_clip(&app->canvas, below);
    for (int i = first; i < end; i++) {
        if (i > first && grid->boxes[i].y != grid->boxes[i - 1].y)
            draw_headers(app, i, false);
        draw_box(app, i);
    }
}

static void settle_scroll(App *app)
{
    const Grid *grid = &app->grid;
    if (app->follow && app->cursor.gpu != NO_GPU) {
        const int top = grid->boxes[app->list.position[app->cursor.gpu]].y;
        const int header = grid->kind != GRID_OVERVIEW;
        app->scroll =
            clamp_int(app->scroll, top + grid->box_height - grid->area.height, top - header);
        /* The pinned header would hide the upper row of a box on the first line. */
        const int first = grid_first_from(grid, app->scroll);
        app->scroll += header && first < grid->count && grid->boxes[first].y == app->scroll;
    }
    app->follow = false;
    app->scroll = clamp_int(app->scroll, 0, grid->height - grid->area.height);
}

static void draw_sides(App *app, Rect row)
{
    for (int side = 0; side < 2; side++) {
        Pen pen = pen_at(&app->canvas, grid_slices(&app->grid, row, side));
        pen_put(&pen, STYLE_HEADING, side ? "After" : "Before");
    }
}

void gpus_draw(App *app, Rect area)
{
    Grid *grid = &app->grid;
    grid->kind = app->overview ? GRID_OVERVIEW : app_proposing(app) ? GRID_PAIRS : GRID_BOARD;
    grid->by_node = app->list.sort == SORT_NODE;
    Rect scrollbar = rect_cut_right(&area, 1);
    if (grid->kind == GRID_PAIRS)
        grid->kind = grid_kind_of_pairs(app->shown.cluster, area.width);
    const Rect sides = rect_cut_top(&area, grid->kind == GRID_PAIRS);
    rect_cut_top(&scrollbar, sides.height);
    const bool resized = area.width != grid->area.width || area.height != grid->area.height;
    app->follow |= resized && app->drag.state != DRAG_BY_MOUSE && app->drag.state != DRAG_PRESSED;
    grid->area = area;
    grid_lay_out(grid, app->shown.cluster, app->list.gpus, app->list.count);
    settle_scroll(app);
    if (!grid->count) {
        Pen pen = pen_at(&app->canvas, rect_inset(area, 2, 1));
        pen_put(&pen, STYLE_MUTED, "No GPU passes the filter. f changes it.");
        return;
    }
    if (sides.height)
        draw_sides(app, sides);
    widget_scrollbar(&app->canvas, scrollbar, app->scroll, grid->height);
    canvas_clip(&app->canvas, area);
    if (grid->kind == GRID_OVERVIEW)
        overview_draw(app);
    else
        draw_boxes(app);
    canvas_clip(&app->canvas, canvas_bounds(&app->canvas));
}
