/* The lines that head a proposal and the views of plans. Each takes its lines off the top of the
 * area. */
#include "core/model/short_names.h"
#include "core/write/report/phrases.h"
#include "tui/board/describe.h"
#include "tui/view/plan_parts.h"
#include "tui/widget/widget.h"

static void draw_heading(Canvas *canvas, ShownPlan shown, Rect row)
{
    AUTO(text_free) Text text = {0};
    Pen pen = pen_at(canvas, row);
    if (shown.proposed)
        pen_put(&pen, STYLE_SELECTED, " Proposal ");
    phrase_heading(shown.plan, shown.notes->failed.bytes, &text);
    short_names_in(shown.cluster, &text);
    pen_putf(&pen, plan_falls_short(shown.plan) ? STYLE_WARNING : STYLE_STRONG, " %s",
             text_string(&text));
}

void plan_summary_limits(Canvas *canvas, const PlanOptions *options, Rect *area, bool spaced)
{
    AUTO(text_free) Text limits = {0};
    phrase_limits(options, &limits);
    canvas_putf(canvas, rect_cut_top(area, spaced || limits.length), STYLE_WARNING, " %s",
                text_string(&limits));
}

/* Warnings and what is unmet come first, so that they are not what a short screen cuts off. */
void plan_summary_draw(Canvas *canvas, ShownPlan shown, Rect *area)
{
    draw_heading(canvas, shown, rect_cut_top(area, 1));
    AUTO(page_free) Page page = {0};
    Text text = {0};
    if (shown.notes->warnings.length)
        page_add(&page, STYLE_WARNING, "%s", shown.notes->warnings.bytes);
    const char *outcome = text_string(&shown.notes->outcome);
    const bool outcome_first = *outcome && !plan_falls_short(shown.plan);
    if (outcome_first)
        page_add(&page, STYLE_GOOD, "%s", outcome);
    const Style style = describe_outcome(shown.plan, &text);
    if (*outcome && !outcome_first)
        text_addf(&text, " %s", outcome);
    short_names_in(shown.cluster, &text);
    page_take(&page, NULL, style, &text);
    const int lines = page_height(&page, area->width - 2);
    Rect drawn = rect_cut_top(area, min_int(lines, max_int(2, area->height / 4)));
    page_draw(&page, canvas, rect_inset(drawn, 1, 0), 0);
    if (lines > drawn.height) {
        Rect last = rect_cut_bottom(&drawn, 1);
        const Rect more = rect_cut_right(&last, widget_key_width('v', "More") + 2);
        canvas_fill(canvas, more, STYLE_PLAIN, " ");
        Pen pen = pen_at(canvas, more);
        pen_put(&pen, style, "…");
        widget_key(&pen, 'v', "More");
    }
}
