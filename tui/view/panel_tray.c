/* The pending workloads, as chips. */
#include "tui/view/panels.h"

#include "core/base/unicode.h"
#include "core/model/short_names.h"
#include "tui/board/cursor.h"
#include "tui/view/gpu_box.h"

enum { LABEL_WIDTH = 15, MORE_WIDTH = 2, WIDEST_NAME = 20 };

static const char *obstacle(const BoardState *board, int workload)
{
    static const char *const words[] = {[MISFIT_NO_PROFILE] = "no such profile",
                                        [MISFIT_CLOSED] = "no room",
                                        [MISFIT_NO_ROOM] = "no room",
                                        [MISFIT_NO_START] = "no legal start",
                                        [MISFIT_MEDIA] = "+me limit",
                                        [MISFIT_ONLY_ON] = "only_on",
                                        [MISFIT_NO_IDLE] = "no idle instance",
                                        [MISFIT_GROUP] = "no room for group",
                                        [MISFIT_PER_GPU] = "max_per_gpu",
                                        [MISFIT_PER_NODE] = "max_per_node",
                                        [MISFIT_PER_ZONE] = "max_per_zone",
                                        [MISFIT_QUOTA] = "quota",
                                        [MISFIT_UNMODELLED] = "scheduler",
                                        [MISFIT_JOB] = "job",
                                        [MISFIT_NONE] = "",
                                        [MISFIT_PINNED] = "pinned"};
    const Misfit *misfit = &board->shown.misfits[workload];
    return board->attempt ? ""
           : misfit->kind == MISFIT_RESOURCE
               ? registry_label_name(board->shown.cluster->registry, sum_owner(misfit->sum))
               : words[misfit->kind];
}

static void add_chip(const BoardState *board, int workload, const char *mark, Text *out)
{
    text_add(out, mark);
    text_add(out, short_workload(board->shown.cluster, workload, WIDEST_NAME));
    text_addf(out, " %s", cluster_profile_name(board->shown.cluster, workload, SLOT_PENDING));
}

static int note_width(const BoardState *board, int workload)
{
    const int width = unicode_width(obstacle(board, workload));
    return width ? width + 2 : 0;
}

static int chip_width(const BoardState *board, int chip)
{
    const int workload = board->shown.pending[chip];
    AUTO(text_free) Text text = {0};
    add_chip(board, workload, " ", &text);
    return unicode_width(text_string(&text)) + 2 + note_width(board, workload);
}

/* The first chip that does not fit on a line that begins with `first`. */
static int line_end(const BoardState *board, int first, int width)
{
    int end = first;
    while (end < board->shown.pending_count &&
           ((width -= chip_width(board, end)) >= 0 || end == first))
        end++;
    return end;
}

static int page_end(const BoardState *board, int first, Rect area)
{
    for (int line = 0; line < area.height; line++)
        first = line_end(board, first, area.width);
    return first;
}

int panel_tray_height(const BoardState *board, int width, int most)
{
    int lines = 1;
    while (lines < most &&
           page_end(board, 0, (Rect){0, 0, width - LABEL_WIDTH - MORE_WIDTH, lines}) <
               board->shown.pending_count)
        lines++;
    return lines;
}

static void draw_chip(Canvas *canvas, const BoardState *board, int chip, Rect rect)
{
    const int workload = board->shown.pending[chip];
    const bool selected = workload == cursor_workload(board);
    const Paint paint =
        !selected               ? workload_paint(board, workload,
                                                 cluster_pending_profile(board->shown.cluster, workload, NULL))
        : board_dragging(board) ? PAINT_FADED
                                : PAINT_SELECTED;
    canvas_add_hotspot(canvas, rect, HOTSPOT_CHIP, chip);
    Pen note = pen_at(canvas, rect_cut_right(&rect, note_width(board, workload)));
    pen_put(&note, STYLE_WARNING, obstacle(board, workload));
    AUTO(text_free) Text text = {0};
    add_chip(board, workload,
             selected                              ? "▸"
             : workload_is_fellow(board, workload) ? "≡"
                                                   : "",
             &text);
    gpu_box_draw_block(canvas, rect, paint, PART_COMPUTE, text_string(&text));
}

static void settle_scroll(BoardState *board, Rect area)
{
    enum { MOST_IN_VIEW = 200 };
    const int wanted = board->cursor.chip;
    board->tray_scroll = clamp_int(board->tray_scroll, wanted - MOST_IN_VIEW, wanted);
    while (board->tray_scroll < wanted && page_end(board, board->tray_scroll, area) <= wanted)
        board->tray_scroll++;
}

void panel_tray(Canvas *canvas, BoardState *board, Rect area, bool editable)
{
    const int count = board->shown.pending_count;
    canvas_add_hotspot(canvas, area, HOTSPOT_TRAY, 0);
    Pen label = pen_at(canvas, rect_cut_left(&area, LABEL_WIDTH));
    const Rect more = rect_cut_right(&area, MORE_WIDTH);
    const bool here = board->cursor.in_tray && !board->drag.off_target;
    pen_putf(&label, here ? STYLE_HEADING : STYLE_STRONG, "%sPending %d", here ? "▸" : " ", count);
    if (!count) {
        canvas_put(canvas, area, STYLE_MUTED, editable ? "none; a adds a workload" : "none");
        return;
    }
    settle_scroll(board, area);
    int chip = board->tray_scroll;
    for (int line = 0; line < area.height; line++) {
        Rect row = rect_row(area, line);
        for (const int end = line_end(board, chip, area.width); chip < end; chip++)
            draw_chip(canvas, board, chip, rect_cut_left(&row, chip_width(board, chip)));
    }
    if (board->tray_scroll)
        canvas_fill(canvas, (Rect){area.x - 1, area.y, 1, 1}, STYLE_ACCENT, "←");
    if (chip < count)
        canvas_fill(canvas, (Rect){more.x, rect_bottom(more) - 1, 1, 1}, STYLE_ACCENT, "→");
}
