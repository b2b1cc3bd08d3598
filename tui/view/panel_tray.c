/* The pending workloads, as chips. */
#include "tui/view/panels.h"

#include "core/base/unicode.h"
#include "tui/board/cursor.h"
#include "tui/view/gpu_box.h"

enum { LABEL_WIDTH = 15, MORE_WIDTH = 2, WIDEST_NAME = 20 };

static const char *obstacle(const App *app, int workload)
{
    static const char *const words[] = {[MISFIT_NO_PROFILE] = "no such profile",
                                        [MISFIT_CLOSED] = "no room",
                                        [MISFIT_NO_ROOM] = "no room",
                                        [MISFIT_NO_START] = "no legal start",
                                        [MISFIT_MEDIA] = "+me limit",
                                        [MISFIT_NONE] = "",
                                        [MISFIT_PINNED] = "pinned"};
    return app_in_lesson(app) ? "" : words[app->shown.misfits[workload].kind];
}

static void add_chip(const App *app, int workload, const char *mark, Text *out)
{
    const char *name = app->shown.cluster->workloads[workload].name;
    text_add(out, mark);
    unicode_add_fitted(out, name, min_int(unicode_width(name), WIDEST_NAME));
    text_addf(out, " %s", cluster_profile_name(app->shown.cluster, workload, SLOT_PENDING));
}

static int note_width(const App *app, int workload)
{
    const int width = unicode_width(obstacle(app, workload));
    return width ? width + 2 : 0;
}

static int chip_width(const App *app, int chip)
{
    const int workload = app->shown.pending[chip];
    Text text = {0};
    add_chip(app, workload, " ", &text);
    const int width = unicode_width(text_string(&text)) + 2 + note_width(app, workload);
    text_free(&text);
    return width;
}

/* The first chip that does not fit on a line that begins with `first`. */
static int line_end(const App *app, int first, int width)
{
    int end = first;
    while (end < app->shown.pending_count && ((width -= chip_width(app, end)) >= 0 || end == first))
        end++;
    return end;
}

static int page_end(const App *app, int first, Rect area)
{
    for (int line = 0; line < area.height; line++)
        first = line_end(app, first, area.width);
    return first;
}

int panel_tray_height(const App *app, int width, int most)
{
    int lines = 1;
    while (lines < most && page_end(app, 0, (Rect){0, 0, width - LABEL_WIDTH - MORE_WIDTH, lines}) <
                               app->shown.pending_count)
        lines++;
    return lines;
}

static void draw_chip(App *app, int chip, Rect rect)
{
    const int workload = app->shown.pending[chip];
    const bool selected = workload == cursor_workload(app);
    const Paint paint =
        !selected ? gpu_box_paint(cluster_pending_profile(app->shown.cluster, workload, NULL))
        : app_dragging(app) ? PAINT_FADED
                            : PAINT_SELECTED;
    canvas_add_hotspot(&app->canvas, rect, HOTSPOT_CHIP, chip);
    Pen note = pen_at(&app->canvas, rect_cut_right(&rect, note_width(app, workload)));
    pen_put(&note, STYLE_WARNING, obstacle(app, workload));
    Text text = {0};
    add_chip(app, workload, selected ? "▸" : "", &text);
    gpu_box_draw_block(&app->canvas, rect, paint, PART_COMPUTE, text_string(&text));
    text_free(&text);
}

static void settle_scroll(App *app, Rect area)
{
    enum { MOST_IN_VIEW = 200 };
    const int wanted = app->cursor.chip;
    app->tray_scroll = clamp_int(app->tray_scroll, wanted - MOST_IN_VIEW, wanted);
    while (app->tray_scroll < wanted && page_end(app, app->tray_scroll, area) <= wanted)
        app->tray_scroll++;
}

void panel_tray(App *app, Rect area)
{
    const int count = app->shown.pending_count;
    canvas_add_hotspot(&app->canvas, area, HOTSPOT_TRAY, 0);
    Pen label = pen_at(&app->canvas, rect_cut_left(&area, LABEL_WIDTH));
    const Rect more = rect_cut_right(&area, MORE_WIDTH);
    const bool here = app->cursor.in_tray && !app->drag.off_target;
    pen_putf(&label, here ? STYLE_HEADING : STYLE_STRONG, "%sPending %d", here ? "▸" : " ", count);
    if (!count) {
        Pen pen = pen_at(&app->canvas, area);
        pen_put(&pen, STYLE_MUTED,
                app_mode(app) == MODE_BOARD ? "none; a adds a workload" : "none");
        return;
    }
    settle_scroll(app, area);
    int chip = app->tray_scroll;
    for (int line = 0; line < area.height; line++) {
        Rect row = rect_row(area, line);
        for (const int end = line_end(app, chip, area.width); chip < end; chip++)
            draw_chip(app, chip, rect_cut_left(&row, chip_width(app, chip)));
    }
    if (app->tray_scroll)
        canvas_fill(&app->canvas, (Rect){area.x - 1, area.y, 1, 1}, STYLE_ACCENT, "←");
    if (chip < count)
        canvas_fill(&app->canvas, (Rect){more.x, rect_bottom(more) - 1, 1, 1}, STYLE_ACCENT, "→");
}
