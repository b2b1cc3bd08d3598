#include "tui/view/plans_view.h"

#include "core/write/report/phrases.h"
#include "tui/view/figure_table.h"

enum { LEAST_COLUMN_WIDTH = 17 };

static const struct {
    const char *note;
    const char *words;
    Style style;
} standings[] = {
    [STANDING_HOLDS] = {"still holds", "still holds", STYLE_GOOD},
    [STANDING_WORSE] = {"ends worse", "holds only in part", STYLE_WARNING},
    [STANDING_FAILS] = {"does not hold", "no longer holds", STYLE_BAD},
    [STANDING_REFUSED] = {"refused", "is refused", STYLE_BAD},
};

static FigureColumn column_of(const Alternative *alternative)
{
    const SavedPlan *saved = &alternative->saved;
    FigureColumn column = {.name = alternative->title};
    if (saved->plan.at) {
        figure_column_fill(&column, &saved->plan);
    } else if (!saved->source) {
        const Metrics metrics = metrics_measure(saved->board, saved->board->at);
        column.has_state = true;
        column.before = column.after = metric_values(&metrics, NULL);
        figure_column_note(&column, 0, STYLE_MUTED, "no steps");
    }
    if (saved->standing != STANDING_NONE)
        figure_column_note(&column, 1, standings[saved->standing].style, "%s",
                           standings[saved->standing].note);
    else if (saved->on_board)
        figure_column_note(&column, 1, STYLE_ACCENT, "on the board");
    else if (saved->has_goal)
        figure_column_note(&column, 1, STYLE_MUTED, "%s",
                           goal_info(saved->plan.options.goal)->name);
    return column;
}

void plans_view_draw(Canvas *canvas, const Document *document, int selected, Rect area)
{
    AUTO_FREE Alternative *list = NULL;
    const int count = plans_list(document, &list);
    AUTO_FREE FigureColumn *columns = alloc_array(count, sizeof *columns);
    for (int i = 0; i < count; i++)
        columns[i] = column_of(&list[i]);
    Pen pen = pen_at(canvas, rect_cut_top(&area, 1));
    pen_put(&pen, STYLE_HEADING, " Your plans");
    pen_put(&pen, STYLE_PLAIN,
            document->plan_count ? ": each starts from the cluster as found, with its own edits"
                                 : ": b names a proposal or the board, and keeps it here");
    figure_table_draw(canvas, columns, count, min_int(selected, count - 1), LEAST_COLUMN_WIDTH,
                      area);
}

Style plans_view_describe(const Alternative *alternative, Text *out)
{
    const SavedPlan *saved = &alternative->saved;
    if (alternative->kind == ALTERNATIVE_FOUND) {
        text_add(out, "The cluster as found. Put it on the board to try another plan.");
        return STYLE_PLAIN;
    }
    if (saved->standing != STANDING_NONE) {
        text_addf(out, "The plan '%s' %s: %s.", alternative->title,
                  standings[saved->standing].words, saved->remark);
        if (saved->has_goal && saved->standing != STANDING_HOLDS)
            text_add(out, " In your plans (B), a plans it again with the same options.");
        if (saved->standing == STANDING_REFUSED)
            text_add(out, " Saving keeps it as it is.");
        return standings[saved->standing].style;
    }
    text_addf(out, "%s: ", alternative->title);
    if (saved->plan.at)
        phrase_heading(&saved->plan, saved->failed, out);
    else
        text_add(out, "what-if edits, with no steps.");
    return saved->plan.at && plan_falls_short(&saved->plan) ? STYLE_WARNING : STYLE_PLAIN;
}

const char *plans_view_board_state(const Document *document, bool has_steps)
{
    if (document_version(document)->edited)
        return has_steps ? "plan+edits" : "what-if";
    return has_steps ? "plan" : "as found";
}
