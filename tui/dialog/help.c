/* The help page and the command palette, both read from the table of actions. */
#include "tui/app/actions.h"
#include "tui/dialog/dialogs.h"

static void add_legend(Page *page)
{
    page_heading(page, "Reading the board");
    page_add(page, STYLE_PLAIN,
             "Each GPU is a row of compute slices above a row of memory slices, and each block is "
             "one workload. Drag a block with the mouse, or lift it with Space.");
    page_pair(page, "·····  ×××××", "free; wasted, so that nothing can use it");
    page_pair(page, "/////", "free, but on a cordoned or drained GPU");
    page_pair(page, "▸  *  ◆", "selected; moved; pinned");
    page_pair(page, "✓ fits  ! waste", "a legal start for what is lifted; one that wastes a slice");
}

/* Those that apply now, or else the rest. */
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
        Text keys = {0};
        action_add_keys(action, &keys);
        page_pair(page, keys.length ? text_string(&keys) : "(by name, after :)", "%s",
                  action->summary);
        text_free(&keys);
    }
}

void dialog_help(App *app)
{
    Page *page = &dialog_open(app, DIALOG_PAGE, "Help")->page;
    add_keys(app, true, page);
    add_legend(page);
    add_keys(app, false, page);
    page_gap(page);
    page_add(page, STYLE_MUTED, "More in migplan-keys(7), and on MIG itself in migplan-mig(7).");
}

static void run_chosen(App *app, const Dialog *dialog, int index)
{
    (void)dialog;
    if (actions[index].modes & app_mode(app))
        action_run(&actions[index], app);
}

void dialog_palette(App *app)
{
    Dialog *dialog = dialog_open(app, DIALOG_SEARCHED_MENU, "Commands");
    for (const Action *action = actions; action->summary; action++) {
        Motion motion;
        if (!(action->modes & app_mode(app)) || action_motion(action->keys[0], &motion) ||
            action->run == dialog_palette)
            continue;
        Text keys = {0};
        action_add_keys(action, &keys);
        menu_set_detail(menu_add(&dialog->menu, (int)(action - actions), "%s", action->summary),
                        "%s", text_string(&keys));
        text_free(&keys);
    }
    dialog->choose = run_chosen;
}
