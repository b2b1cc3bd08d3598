#include "tui/view/board_view.h"

#include <stdio.h>

#include "core/base/unicode.h"
#include "core/model/short_names.h"
#include "core/write/report/phrases.h"
#include "tui/board/cursor.h"
#include "tui/board/describe.h"
#include "tui/board/drag.h"
#include "tui/board/inspector.h"
#include "tui/view/gpu_box.h"
#include "tui/view/panels.h"
#include "tui/view/plan_parts.h"
#include "tui/widget/widget.h"

enum {
    SIDE_WIDTH = 40,
    WIDTH_FOR_SIDE = 124,
    WIDTH_FOR_SIDE_OF_PAIRS = 166,
    WIDTH_FOR_METERS = 124,
    TALLEST_TRAY = 6,
    HEIGHT_FOR_TABLE = 27,
    LINES_FOR_A_TRAY_LINE = 12,
    LEAST_GRID_HEIGHT = 5,
};

static GpuBox box_at(Canvas *canvas, const BoardState *board, int index, Rect rect, int side)
{
    const bool before = board->grid.kind != GRID_BOARD && side == 0;
    const PlacementInfo *info = before ? &board->before : &board->shown;
    GpuBox box =
        gpu_box_in_grid(canvas, &info->board, board->list.gpus[index], &board->grid, rect, side);
    box.elapsed = board->later.seconds;
    box.names_services = board->by_service;
    return box;
}

static bool is_lifted(const BoardState *board, int workload)
{
    return board_dragging(board) &&
           cluster_members(board->shown.cluster, workload).first ==
               cluster_members(board->shown.cluster, board->drag.workload).first;
}

static void draw_instances(const BoardState *board, const GpuBox *box, const PlacementInfo *info)
{
    const int selected = info == &board->shown ? cursor_workload(board) : NO_WORKLOAD;
    Instance instances[MODEL_MAX_SLICES];
    const int count = board_instances(&info->board, box->gpu, instances);
    gpu_box_draw_free(box);
    for (int i = 0; i < count; i++) {
        const int workload = instances[i].workload;
        const bool changed = info_changed(info, workload);
        const bool chosen = workload == selected && !board_dragging(board);
        const bool fellow = workload_is_fellow(board, workload);
        Paint paint = workload_paint(board, workload,
                                     cluster_profile_at(box->cluster, workload, instances[i].slot));
        if (chosen)
            paint = PAINT_SELECTED;
        else if (is_lifted(board, workload) || box->cluster->workloads[workload].retire ||
                 (board_proposing(board) && !changed))
            paint = PAINT_FADED;
        char marks[sizeof "▸*"];
        snprintf(marks, sizeof marks, "%s%s", chosen ? "▸" : fellow ? "≡" : "", changed ? "*" : "");
        gpu_box_draw_instance(box, instances[i], paint, marks);
    }
}

static bool is_wasteful(const BoardState *board, Slot slot)
{
    return wastage_total(info_wastage_at(&board->shown, board->drag.workload, slot)) > 0;
}

static void mark_legal_starts(const BoardState *board, const GpuBox *box)
{
    const int workload = board->drag.workload;
    const GpuModel *model = cluster_model(box->cluster, box->gpu);
    const Profile *profile = cluster_profile(box->cluster, workload, box->gpu);
    for (int i = 0; profile && i < profile->start_count; i++) {
        const Slot slot = slot_at(box->gpu, profile->starts[i]);
        const bool own = slot_equal(slot, board->shown.at[workload]);
        if ((own && board_owner(&board->shown.board, slot.gpu, model_slice(model, slot.start)) ==
                        workload) ||
            !drag_allows(board, slot, NULL))
            continue;
        const bool wasteful = is_wasteful(board, slot);
        const Style style = own ? STYLE_MUTED : wasteful ? STYLE_WARNING : STYLE_GOOD;
        Rect span = gpu_box_span(box, model_slice(model, slot.start), profile->memory);
        if (cluster_gpu_is_static(box->cluster, box->gpu))
            canvas_fill(box->canvas, span, STYLE_PLAIN, " ");
        span.width--;
        canvas_fill(box->canvas, rect_row(span, 1), style, "░");
        canvas_fill(box->canvas, rect_row(span, 0), style, " ");
        canvas_put(box->canvas, span, style, own ? "home" : wasteful ? "! waste" : "✓ fits");
    }
}

static void draw_held(const BoardState *board, const GpuBox *box)
{
    const int workload = board->drag.workload;
    const Slot target = drag_target(board);
    if (drag_allows(board, target, NULL)) {
        const Paint paint = slot_equal(target, board->shown.at[workload]) ? PAINT_SELECTED
                            : is_wasteful(board, target)                  ? PAINT_WASTEFUL
                                                                          : PAINT_LEGAL;
        gpu_box_draw_instance(box, (Instance){workload, target}, paint, "▸");
        return;
    }
    /* One row only, so that whatever is in the way still shows. */
    const Profile *profile = cluster_profile(box->cluster, workload, box->gpu);
    const Rect row =
        rect_row(gpu_box_span(box, board->cursor.slice, profile ? profile->memory : 1), 1);
    AUTO(text_free) Text name = {0};
    text_addf(&name, "✗ %s", short_workload(box->cluster, workload, row.width - 3));
    gpu_box_draw_block(box->canvas, row, PAINT_REFUSED, PART_MEMORY, text_string(&name));
}

/* Shows where the rest of the lifted group would land on this GPU. `preview` may be NULL. */
static void draw_companions(const BoardState *board, const GpuBox *box, const Slot *preview)
{
    const Members members = cluster_members(box->cluster, board->drag.workload);
    for (int m = members.first; preview && m < members.end; m++) {
        if (m != board->drag.workload && preview[m].gpu == box->gpu &&
            !slot_equal(preview[m], board->shown.at[m]))
            gpu_box_draw_instance(box, (Instance){m, preview[m]}, PAINT_LEGAL, "+");
    }
}

static void draw_cursor(const BoardState *board, const GpuBox *box)
{
    if (board_dragging(board) && !board->drag.off_target) {
        draw_held(board, box);
    } else if (cursor_workload(board) == NO_WORKLOAD) {
        Rect cell = rect_row(gpu_box_span(box, board->cursor.slice, 1), box->slices.height - 1);
        cell.width -= cell.width > 1;
        canvas_restyle(box->canvas, cell, STYLE_SELECTED);
        canvas_fill(box->canvas, rect_cut_left(&cell, 1), STYLE_SELECTED, "▸");
    }
}

static void draw_box(Canvas *canvas, const BoardState *board, int index, const Slot *preview)
{
    const Rect rect = grid_box(&board->grid, index, board->scroll);
    const bool pair = board->grid.kind != GRID_BOARD;
    const GpuBox box = box_at(canvas, board, index, rect, pair);
    const bool selected = box.gpu == cursor_gpu(board);
    gpu_box_draw_label(&box, &board->grid, rect, selected);
    if (pair) {
        const GpuBox before = box_at(canvas, board, index, rect, 0);
        draw_instances(board, &before, &board->before);
        if (board->shown.gpu_changed[box.gpu] && board->grid.kind == GRID_PAIRS)
            canvas_fill(box.canvas, (Rect){box.slices.x - 2, rect.y, 1, 1}, STYLE_HEADING, "→");
    }
    draw_instances(board, &box, &board->shown);
    if (board_dragging(board)) {
        mark_legal_starts(board, &box);
        draw_companions(board, &box, preview);
    }
    if (selected)
        draw_cursor(board, &box);
    canvas_add_hotspot(box.canvas, rect, HOTSPOT_GPU, box.gpu);
    canvas_add_hotspot(box.canvas, box.slices, HOTSPOT_SLICES, box.gpu);
}

static int node_of(const BoardState *board, int index)
{
    return board->grid.by_node ? board->shown.cluster->gpus[board->list.gpus[index]].node : 0;
}

static void put_node_notes(Pen *pen, const Node *node)
{
    if (node->bought)
        pen_put(pen, STYLE_GOOD, " bought");
    if (manager_is_static(node->manager))
        pen_put(pen, STYLE_ACCENT, " static");
    if (!node->assumed)
        return;
    AUTO(text_free) Text assumed = {0};
    phrase_assumed(node->assumed, &assumed);
    pen_putf(pen, STYLE_WARNING, " assumed: %s", text_string(&assumed));
}

/* Draws the line above a box: the starts, and the node's name if `named`. */
static void draw_header(Canvas *canvas, const BoardState *board, int index, Rect rect, bool named)
{
    const Cluster *cluster = board->shown.cluster;
    const bool pair = board->grid.kind == GRID_PAIRS;
    const int node = node_of(board, index);
    Pen pen = pen_at(canvas, rect_row(rect, -1));
    if (named && board->grid.by_node) {
        pen_putf(&pen, STYLE_STRONG, " %s", short_node(cluster, node, pen_room(&pen) / 2));
        const GpuBox box = box_at(canvas, board, index, rect, 0);
        const char *model = cluster_model(cluster, box.gpu)->name;
        /* If the name of the model would cover the starts, leave it out: the title bar has it. */
        const bool clear = pen.x + unicode_width(model) + 1 < gpu_box_ruler_start(&box);
        if (!gpu_box_node_is_mixed(cluster, node) && (clear || gpu_box_fleet_is_mixed(cluster)))
            pen_putf(&pen, STYLE_MUTED, " %s", model);
        put_node_notes(&pen, &cluster->nodes[node]);
        if (board->attempt && schedule_maintains(&board->attempt->steps, node))
            pen_put(&pen, STYLE_GOOD, " ✓ maintained");
        canvas_add_hotspot(canvas, (Rect){rect.x, pen.y, pen.x - rect.x, 1}, HOTSPOT_GPU,
                           board->list.gpus[index]);
    }
    for (int side = 0; side <= pair; side++) {
        const GpuBox box = box_at(canvas, board, index, rect, side);
        gpu_box_draw_ruler(&box, pen.x + 1);
    }
}

/* With `pinned`, draws the headers on the area's first line, even in the middle of a node. */
static void draw_headers(Canvas *canvas, const BoardState *board, int first, bool pinned)
{
    const Grid *grid = &board->grid;
    if (!pinned && first && node_of(board, first) == node_of(board, first - 1))
        return;
    for (int i = first; i < grid->count && grid->boxes[i].y == grid->boxes[first].y; i++) {
        Rect rect = grid_box(grid, i, board->scroll);
        if (pinned)
            rect.y = grid->area.y + 1;
        draw_header(canvas, board, i, rect,
                    i == first || node_of(board, i) != node_of(board, i - 1));
    }
}

static void draw_boxes(Canvas *canvas, const BoardState *board)
{
    const Grid *grid = &board->grid;
    Rect below = grid->area;
    rect_cut_top(&below, 1);
    const int first = min_int(grid_first_from(grid, board->scroll), grid->count - 1);
    const int end = grid_first_from(grid, board->scroll + grid->area.height + 1);
    draw_headers(canvas, board, first, true);
    canvas_clip(canvas, below);
    const bool grouped = board_dragging(board) &&
                         board->shown.cluster->workloads[board->drag.workload].group != NO_LABEL;
    AUTO_FREE Slot *preview = grouped ? drag_preview(board) : NULL;
    for (int i = first; i < end; i++) {
        if (i > first && grid->boxes[i].y != grid->boxes[i - 1].y)
            draw_headers(canvas, board, i, false);
        draw_box(canvas, board, i, preview);
    }
}

static void settle_scroll(BoardState *board)
{
    const Grid *grid = &board->grid;
    if (board->follow && board->cursor.gpu != NO_GPU) {
        const int top = grid->boxes[board->list.position[board->cursor.gpu]].y;
        const int header = grid->kind != GRID_OVERVIEW;
        board->scroll =
            clamp_int(board->scroll, top + grid->box_height - grid->area.height, top - header);
        /* The pinned header would hide the upper row of a box on the first line. */
        const int first = grid_first_from(grid, board->scroll);
        board->scroll += header && first < grid->count && grid->boxes[first].y == board->scroll;
    }
    board->follow = false;
    board->scroll = clamp_int(board->scroll, 0, grid->height - grid->area.height);
}

static void draw_sides(Canvas *canvas, const BoardState *board, Rect row)
{
    for (int side = 0; side < 2; side++)
        canvas_put(canvas, grid_slices(&board->grid, row, side), STYLE_HEADING,
                   side ? "After" : "Before");
}

/* As boxes, as pairs of before and after, or as the overview. Lays board->grid out in the area, and
 * keeps board->scroll within it. */
static void draw_gpus(Canvas *canvas, BoardState *board, Rect area)
{
    Grid *grid = &board->grid;
    grid->kind = board->overview ? GRID_OVERVIEW : board_proposing(board) ? GRID_PAIRS : GRID_BOARD;
    grid->folded = board->list.folded;
    grid->by_node = board->list.sort == SORT_NODE || grid->folded;
    Rect scrollbar = rect_cut_right(&area, 1);
    if (grid->kind == GRID_PAIRS)
        grid->kind = grid_kind_of_pairs(board->shown.cluster, area.width);
    const Rect sides = rect_cut_top(&area, grid->kind == GRID_PAIRS);
    rect_cut_top(&scrollbar, sides.height);
    const bool resized = area.width != grid->area.width || area.height != grid->area.height;
    board->follow |=
        resized && board->drag.state != DRAG_BY_MOUSE && board->drag.state != DRAG_PRESSED;
    grid->area = area;
    grid_lay_out(grid, board->shown.cluster, board->list.gpus, board->list.count);
    settle_scroll(board);
    if (!grid->count) {
        canvas_put(canvas, rect_inset(area, 2, 1), STYLE_MUTED,
                   "No GPU passes the filter. f changes it.");
        return;
    }
    if (sides.height)
        draw_sides(canvas, board, sides);
    widget_scrollbar(canvas, scrollbar, board->scroll, grid->height);
    canvas_clip(canvas, area);
    if (grid->kind == GRID_OVERVIEW)
        overview_draw(canvas, board);
    else
        draw_boxes(canvas, board);
    canvas_clip(canvas, canvas_bounds(canvas));
}

static void draw_inspector(Canvas *canvas, const BoardState *board, Rect area)
{
    canvas_fill(canvas, rect_cut_left(&area, 1), STYLE_MUTED, "│");
    AUTO(page_free) Page page = {0};
    inspector_describe(board, &page);
    page_heading(&page, "Room in the cluster");
    describe_headroom(board_proposing(board) ? &board->before : NULL, &board->shown, &page);
    page_draw(&page, canvas, rect_inset(area, 1, 0), 0);
}

static void draw_filter(Canvas *canvas, const BoardState *board, Rect row)
{
    const GpuList *list = &board->list;
    Pen pen = pen_at(canvas, row);
    const Style style = board->filtered_for_proposal ? STYLE_MUTED : STYLE_WARNING;
    AUTO(text_free) Text text = {0};
    if (list->filter.show != SHOW_ALL || !gpu_list_filtered(list))
        text_addf(&text, ", %s", gpu_list_show_name(list->filter.show));
    for (Facet facet = 0; facet < FACET_COUNT; facet++) {
        if (*list->filter.names[facet])
            text_addf(&text, ", %s '%s'", facet_noun(facet),
                      short_name(board->shown.cluster, list->filter.names[facet]));
    }
    if (*list->filter.model)
        text_addf(&text, ", %s", list->filter.model);
    if (list->sort != SORT_NODE)
        text_addf(&text, ", %s", gpu_list_sort_name(list->sort));
    pen_putf(&pen, style, " %d of %d GPUs:%s", list->count, board->shown.cluster->gpu_count,
             text.bytes + 1);
    pen.x++;
    widget_key(&pen, 'f', "Filter");
}

static void draw_later(Canvas *canvas, const BoardState *board, Rect row)
{
    Pen pen = pen_at(canvas, row);
    pen_putf(&pen, STYLE_SELECTED, " In %s ", duration_text(board->later.seconds).text);
    AUTO(text_free) Text text = {0};
    describe_later(&board->shown, &text);
    pen_putf(&pen, STYLE_STRONG, " %s", text_string(&text));
}

/* Takes its lines off the bottom of the area. */
static void draw_checkup(Canvas *canvas, const Checkup *checkup, Rect *area)
{
    const int key = checkup->helps ? '!' : checkup->goal == GOAL_MAKE_ROOM ? 'H' : '6';
    const char *label = checkup->helps ? "Plan it" : key == 'H' ? "Why" : "Services";
    const int kept = widget_key_width(key, label) + 1;
    Text text = {0};
    AUTO(page_free) Page page = {0};
    const Style style = checkup_describe(checkup, &text);
    page_take(&page, NULL, style, &text);
    Rect rows = rect_inset(
        rect_cut_bottom(area, min_int(2, page_height(&page, area->width - kept - 1))), 1, 0);
    rows.width -= kept - 1;
    page_draw(&page, canvas, rows, 0);
    const int y = rect_bottom(rows) - 1;
    Pen pen = {canvas, canvas_row_end(canvas, y) + 1, y, rect_right(*area)};
    if (checkup->answered && (checkup->helps || checkup->urgent))
        widget_key(&pen, key, label);
}

/* The lines that the GPUs need in one column, with a gap after each. */
static int gpu_lines(const BoardState *board)
{
    return 3 * board->shown.cluster->gpu_count + board->shown.cluster->node_count;
}

/* Takes the metrics and the headroom off the bottom of the area. */
static void draw_metrics(Canvas *canvas, const BoardState *board, const Plan *plan, Rect *area,
                         bool tall)
{
    if (!board->attempt)
        panel_headroom(canvas, board, rect_cut_bottom(area, 1));
    Rect figures = rect_cut_bottom(area, tall || board_proposing(board) ? 3 : 2);
    if (tall && figures.width >= WIDTH_FOR_METERS)
        panel_meters(canvas, board, rect_cut_right(&figures, SIDE_WIDTH));
    panel_metrics(canvas, board, plan, figures);
    if (tall)
        widget_rule(canvas, rect_cut_bottom(area, 1), "");
}

/* The tray is directly below the GPUs, so that drags in lessons are short. */
static void draw_lesson(Canvas *canvas, BoardState *board, Rect area)
{
    const int tray = panel_tray_height(board, area.width, 2);
    panel_lesson(canvas, board, &area, tray + LEAST_GRID_HEIGHT, tray + gpu_lines(board));
    draw_gpus(canvas, board, rect_cut_top(&area, min_int(gpu_lines(board), area.height - tray)));
    panel_tray(canvas, board, rect_cut_top(&area, tray), false);
}

static void draw_tray(Canvas *canvas, BoardState *board, Rect *area, bool tall, bool editable)
{
    if (board_proposing(board) && !board->shown.pending_count && !tall) {
        widget_rule(canvas, rect_cut_bottom(area, 1), "");
        return;
    }
    const int spare =
        board_proposing(board) ? 0 : min_int(area->height - gpu_lines(board), TALLEST_TRAY);
    const int most = max_int(spare, area->height / LINES_FOR_A_TRAY_LINE);
    panel_tray(canvas, board, rect_cut_bottom(area, panel_tray_height(board, area->width, most)),
               editable);
    if (tall)
        widget_rule(canvas, rect_cut_bottom(area, 1), "");
}

void board_view_draw(Canvas *canvas, BoardState *board, Rect area, ShownPlan shown, bool editable)
{
    const bool tall = area.height >= HEIGHT_FOR_TABLE;
    draw_metrics(canvas, board, board->attempt ? attempt_proposal(board->attempt) : shown.plan,
                 &area, tall);
    if (!board->attempt)
        draw_tray(canvas, board, &area, tall, editable);
    if (board->checkup.ailing && !board->attempt && !board_proposing(board) && !board->later.at)
        draw_checkup(canvas, &board->checkup, &area);
    if (area.width >= (board_proposing(board) ? WIDTH_FOR_SIDE_OF_PAIRS : WIDTH_FOR_SIDE)) {
        draw_inspector(canvas, board, rect_cut_right(&area, SIDE_WIDTH));
        area.width += !board->attempt; /* the scrollbar runs on the inspector's border */
    }
    if (board->attempt) {
        draw_lesson(canvas, board, area);
        return;
    }
    if (board_proposing(board))
        plan_summary_draw(canvas, shown, &area);
    if (board->later.at)
        draw_later(canvas, board, rect_cut_top(&area, 1));
    if (gpu_list_filtered(&board->list) || board->list.sort != SORT_NODE)
        draw_filter(canvas, board, rect_cut_top(&area, 1));
    const Rect legend = rect_cut_top(&area, board->overview ? 1 + tall : 0);
    draw_gpus(canvas, board, area);
    if (board->overview)
        overview_draw_legend(canvas, board, legend);
}

static Style describe_offer(const Attempt *attempt, Text *out)
{
    const Plan *plan = attempt_proposal(attempt);
    text_addf(out, "%d of %d: ", attempt->proposal + 1, attempt->lesson->proposal_count);
    phrase_heading(plan, NULL, out);
    text_add(out, "Enter exports it; u shows the next.\n");
    return describe_outcome(plan, out);
}

static const char *lesson_prompt(const BoardState *board)
{
    if (board->attempt->lesson->proposal_count)
        return "r goes back to the proposals.";
    switch (attempt_action_at(board->attempt, cursor_workload(board), cursor_gpu(board))) {
    case ACTION_WAIT:
        return "Enter waits for this job to end.";
    case ACTION_REPARTITION:
        return "Enter repartitions this empty node; again, for another profile.";
    case ACTION_MAINTAIN:
        return "Enter maintains this empty node.";
    default:
        return "Drag a workload, or select it with the arrows and press Space.";
    }
}

Style board_view_status(const BoardState *board, bool several_lines, Text *out)
{
    if (board->attempt && attempt_proposal(board->attempt))
        return describe_offer(board->attempt, out);
    if (board->attempt && !board_dragging(board) && !board_lesson_solved(board)) {
        attempt_add_remaining(board->attempt, out);
        if (!several_lines)
            return STYLE_PLAIN;
        text_addf(out, "\n%s\n", lesson_prompt(board));
    }
    const Style style = inspector_summary(board, out);
    if (board->attempt && board->drag.state == DRAG_BY_KEYS &&
        !slot_equal(drag_target(board), board->shown.at[board->drag.workload]))
        text_add(out, "\nThe arrows move it, and Space drops it.");
    return style;
}
