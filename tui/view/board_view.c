#include "tui/view/board_view.h"

#include "core/model/short_names.h"
#include "core/write/report/phrases.h"
#include "tui/board/cursor.h"
#include "tui/board/describe.h"
#include "tui/board/drag.h"
#include "tui/board/inspector.h"
#include "tui/view/gpus.h"
#include "tui/view/overview.h"
#include "tui/view/panels.h"
#include "tui/view/plan_summary.h"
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

static void draw_inspector(Canvas *canvas, const BoardState *board, Rect area)
{
    canvas_fill(canvas, rect_cut_left(&area, 1), STYLE_MUTED, "│");
    Page page = {0};
    inspector_describe(board, &page);
    page_heading(&page, "Room in the cluster");
    describe_headroom(board_proposing(board) ? &board->before : NULL, &board->shown, &page);
    page_draw(&page, canvas, rect_inset(area, 1, 0), 0);
    page_free(&page);
}

static void draw_filter(Canvas *canvas, const BoardState *board, Rect row)
{
    const GpuList *list = &board->list;
    Pen pen = pen_at(canvas, row);
    const Style style = board->filtered_for_proposal ? STYLE_MUTED : STYLE_WARNING;
    Text text = {0};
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
    text_free(&text);
    pen.x++;
    widget_key(&pen, 'f', "Filter");
}

static void draw_later(Canvas *canvas, const BoardState *board, Rect row)
{
    Text text = {0};
    duration_add(&text, board->later.seconds);
    Pen pen = pen_at(canvas, row);
    pen_putf(&pen, STYLE_SELECTED, " In %s ", text_string(&text));
    text_truncate(&text, 0);
    describe_later(&board->shown, &text);
    pen_putf(&pen, STYLE_STRONG, " %s", text_string(&text));
    text_free(&text);
}

/* Takes its lines off the bottom of the area. */
static void draw_checkup(Canvas *canvas, const Checkup *checkup, Rect *area)
{
    const int key = checkup->helps ? '!' : checkup->goal == GOAL_MAKE_ROOM ? 'H' : '6';
    const char *label = checkup->helps ? "Plan it" : key == 'H' ? "Why" : "Services";
    const int kept = widget_key_width(key, label) + 1;
    Text text = {0};
    Page page = {0};
    const Style style = checkup_describe(checkup, &text);
    page_take(&page, NULL, style, &text);
    Rect rows = rect_inset(
        rect_cut_bottom(area, min_int(2, page_height(&page, area->width - kept - 1))), 1, 0);
    rows.width -= kept - 1;
    page_draw(&page, canvas, rows, 0);
    page_free(&page);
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
    gpus_draw(canvas, board, rect_cut_top(&area, min_int(gpu_lines(board), area.height - tray)));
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
    gpus_draw(canvas, board, area);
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
