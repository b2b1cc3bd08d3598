/* The lines that head a proposal and the views of plans. */
#include "tui/view/panels.h"

#include "core/write/report/phrases.h"
#include "tui/board/describe.h"
#include "tui/editor/proposal.h"
#include "tui/widget/widget.h"

static void draw_claim(App *app, const Plan *plan, Rect row)
{
    Text text = {0};
    Pen pen = pen_at(&app->canvas, row);
    if (app_proposing(app))
        pen_put(&pen, STYLE_SELECTED, " Proposal ");
    describe_heading(plan, &text);
    pen_putf(&pen, STYLE_STRONG, " %s", text_string(&text));
    text_free(&text);
}

void panel_limits(App *app, Rect *area, bool spaced)
{
    Text limits = {0};
    phrase_limits(&app->options, &limits);
    Pen pen = pen_at(&app->canvas, rect_cut_top(area, spaced || limits.length));
    pen_putf(&pen, STYLE_WARNING, " %s", text_string(&limits));
    text_free(&limits);
}

/* A warning comes first, so that it is not what a short screen cuts off. */
void panel_summary(App *app, const Plan *plan, Rect *area)
{
    draw_claim(app, plan, rect_cut_top(area, 1));
    Page page = {0};
    Text text = {0};
    phrase_warnings(&(Report){.cluster = proposal_shown_plan(app).cluster, .plan = plan}, &text);
    if (text.length)
        page_add(&page, STYLE_WARNING, "%s", text_string(&text));
    text_truncate(&text, 0);
    const Style style = describe_outcome(plan, &text);
    page_add(&page, style, "%s", text_string(&text));
    const int lines = page_height(&page, area->width - 2);
    Rect shown = rect_cut_top(area, min_int(lines, max_int(2, area->height / 4)));
    page_draw(&page, &app->canvas, rect_inset(shown, 1, 0), 0);
    if (lines > shown.height) {
        Rect last = rect_cut_bottom(&shown, 1);
        const Rect more = rect_cut_right(&last, widget_key_width('v', "More") + 2);
        canvas_fill(&app->canvas, more, STYLE_PLAIN, " ");
        Pen pen = pen_at(&app->canvas, more);
        pen_put(&pen, style, "…");
        widget_key(&pen, 'v', "More");
    }
    page_free(&page);
    text_free(&text);
}
