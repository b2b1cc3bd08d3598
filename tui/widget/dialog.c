#include "tui/widget/dialog.h"

#include <stdlib.h>

#include "tui/app/actions.h"
#include "tui/input/path.h"
#include "tui/widget/widget.h"

enum { NARROWEST = 76, WIDEST = 100, WHEEL_LINES = 3, TALLEST_LIST = 24 };

static void free_dialog(Dialog *dialog)
{
    if (!dialog)
        return;
    free(dialog->title);
    page_free(&dialog->page);
    menu_free(&dialog->menu);
    form_free(&dialog->form);
    text_free(&dialog->query.text);
    text_free(&dialog->fault);
    text_free(&dialog->text);
    text_free(&dialog->path);
    free(dialog);
}

static Dialog *detach(App *app)
{
    Dialog *dialog = app->dialog;
    app->dialog = NULL;
    return dialog;
}

void dialog_close(App *app)
{
    free_dialog(detach(app));
}

Dialog *dialog_open(App *app, DialogKind kind, const char *title)
{
    dialog_close(app);
    app->dialog = alloc_array(1, sizeof(Dialog));
    app->dialog->kind = kind;
    app->dialog->title = alloc_string(title);
    app->dialog->verb = "OK";
    app->dialog->cancel_verb = "Cancel";
    return app->dialog;
}

static void list_files(Dialog *dialog)
{
    Text names = {0};
    Text completion = {0};
    const int matches =
        path_complete(form_string(&dialog->form, dialog->form.focus), &names, &completion);
    if (matches > 1 || completion.length)
        page_add(&dialog->page, STYLE_MUTED, "%s", text_string(&names));
    text_free(&names);
    text_free(&completion);
}

void dialog_update(App *app)
{
    Dialog *dialog = app->dialog;
    page_free(&dialog->page);
    if (dialog->fault.length)
        page_add(&dialog->page, STYLE_BAD, "%s", text_string(&dialog->fault));
    if (dialog->update)
        dialog->update(app, dialog);
    if (dialog->form.fields[dialog->form.focus].kind == FIELD_PATH)
        list_files(dialog);
}

static void submit(App *app)
{
    Dialog *dialog = detach(app);
    Error error = {0};
    if (dialog->submit(app, dialog, &error)) {
        free_dialog(dialog);
        return;
    }
    app->dialog = dialog;
    text_add(&dialog->fault, error.message);
    dialog_update(app);
}

static void choose(App *app)
{
    const MenuItem *item = menu_selected(&app->dialog->menu);
    if (!item)
        return;
    Dialog *dialog = detach(app);
    dialog->choose(app, dialog, item->value);
    free_dialog(dialog);
}

static void cancel(App *app)
{
    Then *then = app->dialog->cancel;
    dialog_close(app);
    if (then)
        then(app);
}

static void menu_key(App *app, int key)
{
    Dialog *dialog = app->dialog;
    Motion motion;
    for (int i = 0; i < dialog->menu.count; i++) {
        if (dialog->menu.items[i].key == key) {
            dialog->menu.selected = i;
            key = PRESS_ENTER;
        }
    }
    if (key == PRESS_ENTER)
        choose(app);
    else if (dialog->kind == DIALOG_SEARCHED_MENU && line_key(&dialog->query, key))
        menu_narrow(&dialog->menu, text_string(&dialog->query.text));
    else if (action_motion(key == PRESS_TAB ? PRESS_DOWN : key, &motion))
        menu_move(&dialog->menu, motion);
}

static void page_key(App *app, int key)
{
    enum { FAR = 1 << 20 };
    Dialog *dialog = app->dialog;
    Motion motion;
    if (action_motion(key == ' ' ? PRESS_PAGE_DOWN : key, &motion))
        dialog->scroll = motion_apply(motion, dialog->scroll, FAR, dialog->page_rows - 1);
    else if (key == PRESS_ENTER || key == 'q' || key == '?' || key == PRESS_F1)
        cancel(app);
}

static void handle_key(App *app, int key)
{
    Dialog *dialog = app->dialog;
    text_free(&dialog->fault);
    if (key == PRESS_ESCAPE || key == CONTROL('C')) {
        cancel(app);
    } else if (dialog->kind == DIALOG_PAGE) {
        page_key(app, key);
    } else if (dialog->kind != DIALOG_FORM) {
        menu_key(app, key);
    } else if (key == PRESS_ENTER) {
        submit(app);
    } else {
        form_key(&dialog->form, key);
        dialog_update(app);
    }
}

static void click(App *app, Hotspot hotspot)
{
    Dialog *dialog = app->dialog;
    if (hotspot.kind == HOTSPOT_CHOICE) {
        dialog->form.fields[dialog->form.focus].chosen = hotspot.value;
        dialog_update(app);
    } else if (hotspot.kind == HOTSPOT_ITEM && dialog->kind == DIALOG_FORM) {
        dialog->form.focus = hotspot.value;
        dialog_update(app);
    } else if (hotspot.kind == HOTSPOT_ITEM) {
        dialog->menu.selected = hotspot.value;
        choose(app);
    } else if (hotspot.kind == HOTSPOT_NONE && dialog->kind != DIALOG_FORM) {
        cancel(app);
    }
}

void dialog_handle(App *app, const Event *event)
{
    const MouseAction action = event->mouse.action;
    if (event->kind == EVENT_KEY) {
        handle_key(app, event->key);
    } else if (action == MOUSE_PRESS) {
        click(app, canvas_hotspot_at(&app->canvas, event->mouse.x, event->mouse.y));
    } else if (action == MOUSE_WHEEL_UP || action == MOUSE_WHEEL_DOWN) {
        for (int i = app->dialog->kind == DIALOG_PAGE ? WHEEL_LINES : 1; i > 0; i--)
            handle_key(app, action == MOUSE_WHEEL_UP ? PRESS_UP : PRESS_DOWN);
    }
}

static void draw_keys(const Dialog *dialog, Canvas *canvas, Rect footer, bool scrolls)
{
    Pen pen = pen_at(canvas, footer);
    if (dialog->kind == DIALOG_PAGE) {
        if (scrolls) {
            widget_key(&pen, PRESS_PAGE_DOWN, "More");
            widget_key(&pen, PRESS_PAGE_UP, "Back");
        }
        widget_key(&pen, PRESS_ESCAPE, "Close");
        return;
    }
    widget_key(&pen, PRESS_ENTER, dialog->kind == DIALOG_FORM ? dialog->verb : "Choose");
    widget_key(&pen, PRESS_ESCAPE, dialog->cancel_verb);
    if (dialog->kind != DIALOG_FORM)
        return;
    const FieldKind focused = dialog->form.fields[dialog->form.focus].kind;
    if (form_height(&dialog->form) > 1)
        widget_key(&pen, PRESS_DOWN, "Next field");
    if (focused == FIELD_PATH)
        widget_key(&pen, PRESS_TAB, "Complete");
    if (focused == FIELD_CHOICE)
        widget_key(&pen, PRESS_RIGHT, "Change");
}

/* The rows of the menu or the form. */
static int control_height(const Dialog *dialog)
{
    if (dialog->kind == DIALOG_FORM)
        return form_height(&dialog->form);
    return min_int(dialog->menu.count, TALLEST_LIST) + (dialog->kind == DIALOG_SEARCHED_MENU);
}

static void draw_contents(Dialog *dialog, Canvas *canvas, Rect inside, int text_lines)
{
    const int gap = text_lines && dialog->kind != DIALOG_PAGE;
    const int controls = min_int(control_height(dialog),
                                 inside.height - min_int(text_lines + gap, inside.height / 3));
    if (dialog->kind == DIALOG_FORM) {
        form_draw(&dialog->form, canvas, rect_cut_top(&inside, controls));
        rect_cut_top(&inside, gap);
    } else if (dialog->kind != DIALOG_PAGE) {
        Rect list = rect_cut_bottom(&inside, controls);
        if (dialog->kind == DIALOG_SEARCHED_MENU)
            line_draw(&dialog->query, canvas, rect_cut_top(&list, 1), "type to narrow the list",
                      true);
        menu_draw(&dialog->menu, canvas, rect_inset(list, -1, 0));
    }
    dialog->page_rows = inside.height;
    dialog->scroll = clamp_int(dialog->scroll, 0, text_lines - inside.height);
    page_draw(&dialog->page, canvas, inside, dialog->scroll);
    widget_scrollbar(canvas, (Rect){rect_right(inside) + 1, inside.y, 1, inside.height},
                     dialog->scroll, text_lines);
}

void dialog_draw(App *app, Rect footer)
{
    Dialog *dialog = app->dialog;
    Canvas *canvas = &app->canvas;
    const int width = min_int(canvas->width, clamp_int(canvas->width / 2, NARROWEST, WIDEST));
    const int text_lines = page_height(&dialog->page, width - 4);
    const int controls = control_height(dialog);
    const int room = footer.y - 1;
    const int height = min_int(room, text_lines + controls + (text_lines && controls) + 2);
    /* A form's text comes and goes, and must not move its fields. */
    const int top =
        min_int(room - height, dialog->kind == DIALOG_FORM ? room / 6 : (room - height) / 3);
    const Rect box = {(canvas->width - width) / 2, 1 + top, width, height};
    canvas->hotspot_count = 0;
    canvas_dim(canvas, (Rect){0, 1, canvas->width, room});
    canvas_fill(canvas, rect_inset(box, -2, 0), STYLE_PLAIN, " ");
    canvas_add_hotspot(canvas, box, HOTSPOT_DIALOG, 0);
    draw_contents(dialog, canvas, widget_frame(canvas, box, dialog->title), text_lines);
    draw_keys(dialog, canvas, footer, text_lines > dialog->page_rows);
}
