/* What a lesson teaches and asks, and then how it went. */
#include "tui/view/panels.h"

#include "tui/board/describe.h"
#include "tui/widget/widget.h"

enum { WIDEST_TEXT = 100, SPACING_LINES = 3 };

static Page lesson_page(const Attempt *attempt, bool solved, bool spaced)
{
    Page page = {0};
    if (solved) {
        AUTO(text_free) Text grade = {0};
        attempt_add_grade(attempt, &grade);
        page_add(&page, STYLE_GOOD, "%s %s", describe_stars(attempt_grade(attempt).stars),
                 text_string(&grade));
    } else {
        page_add(&page, STYLE_PLAIN, "%s", attempt->lesson->text);
    }
    if (spaced)
        page_gap(&page);
    if (solved)
        page_add(&page, STYLE_PLAIN, "%s", attempt->lesson->takeaway);
    else
        page_add(&page, STYLE_HEADING, "Task: %s", attempt->lesson->task);
    return page;
}

/* It keeps its height when the lesson is solved, so that the board does not move. */
void panel_lesson(Canvas *canvas, const BoardState *board, Rect *area, int least, int wanted)
{
    const bool solved = board_lesson_solved(board);
    const int width = min_int(area->width - 2, WIDEST_TEXT);
    Page page = lesson_page(board->attempt, false, false);
    int lines = page_height(&page, width);
    page_free(&page);
    const bool spaced = lines + SPACING_LINES + wanted < area->height;
    page = lesson_page(board->attempt, solved, spaced);
    lines = max_int(lines + spaced, page_height(&page, width));
    rect_cut_top(area, spaced);
    const Rect text = rect_cut_top(area, min_int(lines, area->height - least - 1));
    /* Where it is cut short, the task at its end matters most. */
    page_draw(&page, canvas, (Rect){text.x + 1, text.y, width, text.height},
              solved ? 0 : lines - text.height);
    page_free(&page);
    const Rect rule = rect_cut_top(area, 1);
    widget_rule(canvas, rule, "");
    Pen pen = pen_at(canvas, rect_inset(rule, 1, 0));
    if (text.height < lines)
        widget_key(&pen, 'v', "Read it all ");
    rect_cut_top(area, spaced);
}
