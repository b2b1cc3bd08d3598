#include "tui/app/screen.h"

#include "core/base/unicode.h"
#include "core/model/short_names.h"
#include "tui/app/actions.h"
#include "tui/app/views.h"
#include "tui/editor/proposal.h"
#include "tui/view/gpu_box.h"
#include "tui/view/plans_view.h"
#include "tui/widget/widget.h"

enum { TALL = 32, LONGEST_STATUS = 3, WIDEST_TITLE = 24, LEAST_NAME_WIDTH = 8, MOST_KEYS = 6 };

/* Which of the document's parts is on the board. */
static const char *board_state(const App *app)
{
    const ShownPlan shown = proposal_shown_plan(&app->editor);
    return shown.proposed        ? "proposal"
           : app->board.later.at ? "later"
                                 : plans_view_board_state(&app->editor.document, shown.wanted);
}

/* Where they would cut the name of the file short, the tabs close up. Then the last lose their
 * names. */
static void draw_tabs(App *app, Rect *row)
{
    const int end =
        VIEW_PLANS - (!app->board.shown.cluster->service_count && app->view != VIEW_SERVICES);
    int lacking = unicode_width(" migplan   * ") + unicode_width(board_state(app)) +
                  min_int(unicode_width(app->editor.document.title), WIDEST_TITLE) - row->width;
    for (int view = VIEW_BOARD; view < end; view++)
        lacking += unicode_width(view_types[view].tab);
    const bool close = lacking > 0;
    lacking -= close * (end - VIEW_BOARD - 1);
    for (int view = end - 1; view >= VIEW_BOARD; view--) {
        const bool showing = view == (int)(app->view == VIEW_PLANS ? VIEW_COMPARE : app->view);
        const bool named = showing || lacking <= 0;
        const int width = unicode_width(named ? view_types[view].tab : " 1 ");
        lacking -= unicode_width(view_types[view].tab) - width;
        const Rect tab = rect_cut_right(row, width - (close && view < end - 1));
        canvas_putf(&app->canvas, tab, showing ? STYLE_SELECTED : STYLE_BAR, "%.*s", tab.width,
                    view_types[view].tab);
        canvas_add_hotspot(&app->canvas, tab, HOTSPOT_KEY, view_types[view].tab[1]);
        if (showing && !app->canvas.colour)
            canvas_restyle(&app->canvas, tab, STYLE_STRONG);
    }
}

static void put_document(const App *app, Pen *pen)
{
    const Cluster *cluster = app->board.shown.cluster;
    const int kept = unicode_width(" * ") + unicode_width(board_state(app));
    pen->right -= kept;
    pen_put(pen, STYLE_BAR, app->editor.document.title);
    pen->right += kept;
    pen_putf(pen, STYLE_BAR_STRONG, " %s %s", app->editor.document.modified ? "*" : " ",
             board_state(app));
    const NamedPlan *named = plans_on_board(&app->editor.document);
    if (named && !board_proposing(&app->board) && pen_room(pen) > LEAST_NAME_WIDTH)
        pen_putf(pen, STYLE_BAR_STRONG, " '%s'", named->saved.name);
    AUTO(text_free) Text fleet = {0};
    if (cluster->gpu_count && !gpu_box_fleet_is_mixed(cluster))
        text_addf(&fleet, " %d×%s", cluster->gpu_count, cluster_model(cluster, 0)->name);
    else
        text_addf(&fleet, " %d GPUs", cluster->gpu_count);
    if (unicode_width(text_string(&fleet)) < pen_room(pen))
        pen_put(pen, STYLE_BAR, text_string(&fleet));
}

static void draw_title(App *app, Rect row)
{
    const Course *course = &app->course;
    const bool on_document = app->view >= VIEW_BOARD && !app->board.attempt;
    canvas_fill(&app->canvas, row, STYLE_BAR, " ");
    if (on_document)
        draw_tabs(app, &row);
    Pen pen = pen_at(&app->canvas, row);
    pen_put(&pen, STYLE_BAR_STRONG, " migplan  ");
    if (on_document) {
        put_document(app, &pen);
    } else if (app->board.attempt) {
        if (!course->puzzle)
            pen_putf(&pen, STYLE_BAR, "Lesson %d of %d: ", course->entry + 1, course->lesson_count);
        pen_put(&pen, STYLE_BAR, course->attempt.lesson->title);
    } else {
        pen_put(&pen, STYLE_BAR, app->view == VIEW_COURSE ? "Learn" : PACKAGE_VERSION);
    }
}

/* Draws as many as fit and are left, in the table's order, at the left or the right. Returns the
 * width taken. */
static int draw_keys(App *app, Rect row, KeyHint hint, bool at_right, int *left)
{
    const Action *chosen[MOST_KEYS];
    int count = 0;
    int width = 0;
    for (const Action *action = actions; action->summary && count < *left; action++) {
        if (!action_hinted(action, app, hint))
            continue;
        const int own = widget_key_width(action->keys[0], action->label) + 1;
        if (width + own - !at_right <= row.width) {
            chosen[count++] = action;
            width += own;
        }
    }
    *left -= count;
    Pen pen = pen_at(&app->canvas, row);
    pen.x += at_right ? max_int(0, row.width - width) : 0;
    for (int i = 0; i < count; i++)
        widget_key(&pen, chosen[i]->keys[0], chosen[i]->label);
    return width;
}

static void draw_footer(App *app, Rect row)
{
    int left = MOST_KEYS;
    rect_cut_right(&row, draw_keys(app, row, HINT_IN_CORNER, true, &(int){MOST_KEYS}));
    rect_cut_left(&row, draw_keys(app, row, HINT_IN_FOOTER, false, &left));
    rect_cut_right(&row, 1);
    draw_keys(app, row, HINT_IF_ROOM, false, &left);
}

/* A long status grows upwards, over the view. */
static void draw_status(App *app, Rect area)
{
    AUTO(text_free) Text own = {0};
    const Text *message = &app->message.text;
    const ViewType *view = &view_types[app->view];
    const Style style = message->length ? app->message.style
                        : view->status  ? view->status(app, &own)
                                        : STYLE_PLAIN;
    text_add(&own, text_string(message));
    const bool whole = !message->length && view->whole_names;
    if (!whole && app->board.shown.cluster)
        short_names_in(app->board.shown.cluster, &own);
    AUTO(page_free) Page page = {0};
    page_add(&page, style, "%s", text_string(&own));
    const int lines = page_height(&page, area.width - 2);
    const int more = clamp_int(lines, area.height, LONGEST_STATUS + 1) - area.height;
    area = (Rect){area.x, area.y - more, area.width, area.height + more};
    canvas_fill(&app->canvas, area, STYLE_PLAIN, " ");
    page_draw(&page, &app->canvas, rect_inset(area, 1, 0), 0);
    Rect spare = rect_cut_bottom(&area, 1);
    rect_cut_left(&spare, canvas_row_end(&app->canvas, spare.y) + 1);
    if (!app->dialog)
        draw_keys(app, spare, HINT_BY_STATUS, true, &(int){MOST_KEYS});
}

bool screen_too_small(const App *app)
{
    return app->canvas.width < SCREEN_LEAST_WIDTH || app->canvas.height < SCREEN_LEAST_HEIGHT;
}

static void draw_too_small(App *app)
{
    AUTO(page_free) Page page = {0};
    page_add(&page, STYLE_PLAIN, "Too small: migplan needs %dx%d. Nothing is lost.",
             SCREEN_LEAST_WIDTH, SCREEN_LEAST_HEIGHT);
    page_draw(&page, &app->canvas, canvas_bounds(&app->canvas), 0);
}

void screen_draw(App *app)
{
    Canvas *canvas = &app->canvas;
    canvas_reset(canvas, canvas->width, canvas->height);
    if (screen_too_small(app)) {
        draw_too_small(app);
        return;
    }
    Rect area = canvas_bounds(canvas);
    draw_title(app, rect_cut_top(&area, 1));
    const Rect footer = rect_cut_bottom(&area, 1);
    const bool teaching = app->board.attempt && canvas->height >= SCREEN_USUAL_HEIGHT;
    const Rect status =
        rect_cut_bottom(&area, teaching ? LONGEST_STATUS : 1 + (canvas->height >= TALL));
    view_types[app->view].draw(app, area);
    draw_status(app, status);
    if (app->dialog)
        dialog_draw(app->dialog, canvas, footer);
    else
        draw_footer(app, footer);
}
