#include "tui/app/help.h"

#include "tui/app/actions.h"
#include "tui/app/screen.h"
#include "tui/app/views.h"

static void add_legend(Page *page)
{
    page_heading(page, "Reading the board");
    page_add(page, STYLE_PLAIN,
             "Each GPU is a row of compute slices above a row of memory slices, and each block is "
             "one workload. Drag a block with the mouse, or lift it with Space.");
    page_pair(page, "·····  ×××××", "free; wasted, so that nothing can use it");
    page_pair(page, "/////", "free, but on a cordoned or drained GPU");
    page_pair(page, "(idle)", "an instance that exists, and holds no workload");
    page_pair(page, "▸  ≡  *  ◆", "selected; another replica of that; moved; pinned");
    page_pair(page, "◔  ✗  →", "a job, and its time left; to be removed; to be resized");
    page_pair(page, "✓ fits  ! waste", "a legal start for what is lifted, without or with waste");
    page_pair(page, "the figures", "# says what each of them means");
}

/* Adds the keys that work in this mode, or those that do not. */
static void add_keys(const App *app, bool applying, Page *page)
{
    const char *topic = NULL;
    for (const Action *action = actions; action->summary; action++) {
        if (((action->modes & app_mode(app)) != 0) != applying)
            continue;
        if (action->topic != topic) {
            topic = action->topic;
            page_gap(page);
            page_add(page, STYLE_HEADING, "%s%s", applying ? "" : "Elsewhere: ", topic);
        }
        AUTO(text_free) Text keys = {0};
        action_add_keys(action, &keys);
        page_pair(page, keys.length ? text_string(&keys) : ": by name", "%s", action->summary);
    }
}

Dialog *help_page(const App *app)
{
    Dialog *dialog = dialog_new_page("Help");
    Page *page = &dialog->page;
    const bool on_board = app->view == VIEW_BOARD;
    if (on_board)
        add_legend(page);
    add_keys(app, true, page);
    if (!on_board)
        add_legend(page);
    add_keys(app, false, page);
    page_gap(page);
    page_add(page, STYLE_MUTED, "More in migplan-keys(7), and on MIG itself in migplan-mig(7).");
    return dialog;
}

/* The other views offer the board's commands too, unless a proposal must be accepted or discarded
 * first. */
static bool is_offered(const App *app, const Action *action)
{
    const bool near_board = app->view > VIEW_BOARD && !board_proposing(&app->board);
    const bool opens_palette =
        action->on_app_with == app_request && action->argument == REQUEST_PALETTE;
    return action->modes & (app_mode(app) | (near_board ? MODE_BOARD : 0)) &&
           action_motion(action->keys[0]) == MOTION_NONE && !opens_palette;
}

static void run_chosen(Dialog *dialog, int index)
{
    App *app = dialog->subject;
    if (!(actions[index].modes & app_mode(app)) && app->view > VIEW_BOARD) {
        views_show(app, VIEW_BOARD);
        screen_draw(app);
    }
    if (actions[index].modes & app_mode(app))
        action_run(&actions[index], app);
}

Dialog *help_palette(App *app)
{
    Dialog *dialog = dialog_new_menu("Commands", app, run_chosen);
    dialog->kind = DIALOG_SEARCHED_MENU;
    for (const Action *action = actions; action->summary; action++) {
        if (!is_offered(app, action))
            continue;
        AUTO(text_free) Text keys = {0};
        action_add_keys(action, &keys);
        menu_set_detail(menu_add(&dialog->menu, (int)(action - actions), "%s", action->summary),
                        "%s", text_string(&keys));
    }
    return dialog;
}
