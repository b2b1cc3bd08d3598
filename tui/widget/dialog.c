#include "tui/widget/dialog.h"

#include <stdlib.h>

#include "tui/input/path.h"
#include "tui/widget/widget.h"

enum { NARROWEST = 76, WIDEST = 100, WHEEL_LINES = 3, TALLEST_LIST = 24 };

void dialog_free(Dialog *dialog)
{
    if (!dialog)
        return;
    if (dialog->release)
        dialog->release(dialog);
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

Dialog *dialog_take(Dialog *dialog)
{
    Dialog *taken = alloc_copy(dialog, 1, sizeof *dialog);
    *dialog = (Dialog){0};
    return taken;
}

static Dialog *new_dialog(const char *title, Dialog fields)
{
    fields.title = alloc_string(title);
    fields.cancel_verb = "Cancel";
    return alloc_copy(&fields, 1, sizeof fields);
}

Dialog *dialog_new_page(const char *title)
{
    return new_dialog(title, (Dialog){.kind = DIALOG_PAGE});
}

Dialog *dialog_new_menu(const char *title, void *subject, DialogChoose *choose)
{
    return new_dialog(title, (Dialog){.kind = DIALOG_MENU, .subject = subject, .choose = choose});
}

Dialog *dialog_new_form(const char *title, const char *verb, void *subject, DialogUpdate *update,
                        DialogSubmit *submit)
{
    return new_dialog(title, (Dialog){.kind = DIALOG_FORM,
                                      .verb = verb,
                                      .subject = subject,
                                      .update = update,
                                      .submit = submit});
}

static void list_files(Dialog *dialog)
{
    AUTO(text_free) Text names = {0};
    AUTO(text_free) Text completion = {0};
    const int matches =
        path_complete(form_string(&dialog->form, dialog->form.focus), &names, &completion);
    if (matches > 1 || completion.length)
        page_add(&dialog->page, STYLE_MUTED, "%s", text_string(&names));
}

void dialog_update(Dialog *dialog)
{
    page_free(&dialog->page);
    if (dialog->fault.length)
        page_add(&dialog->page, STYLE_BAD, "%s", text_string(&dialog->fault));
    if (dialog->update)
        dialog->update(dialog);
    if (dialog->form.fields[dialog->form.focus].kind == FIELD_PATH)
        list_files(dialog);
}

static void submit(Dialog *dialog)
{
    Error error = {0};
    if (dialog->submit(dialog, &error)) {
        dialog->state = DIALOG_ACCEPTED;
        return;
    }
    text_add(&dialog->fault, error.message);
    dialog_update(dialog);
}

static void choose(Dialog *dialog)
{
    const MenuItem *item = menu_selected(&dialog->menu);
    if (!item)
        return;
    dialog->state = DIALOG_ACCEPTED;
    dialog->choose(dialog, item->value);
}

static void cancel(Dialog *dialog)
{
    dialog->state = DIALOG_CANCELLED;
    if (dialog->cancel)
        dialog->cancel(dialog);
}

static void menu_key(Dialog *dialog, int key, Motion motion)
{
    for (int i = 0; i < dialog->menu.count; i++) {
        if (dialog->menu.items[i].key == key) {
            dialog->menu.selected = i;
            key = PRESS_ENTER;
        }
    }
    if (key == PRESS_ENTER)
        choose(dialog);
    else if (dialog->kind == DIALOG_SEARCHED_MENU && line_key(&dialog->query, key))
        menu_narrow(&dialog->menu, text_string(&dialog->query.text));
    else if (key == PRESS_TAB || motion != MOTION_NONE)
        menu_move(&dialog->menu, key == PRESS_TAB ? MOTION_DOWN : motion);
}

static void page_key(Dialog *dialog, int key, Motion motion)
{
    enum { FAR = 1 << 20 };
    if (key == ' ' || motion != MOTION_NONE)
        dialog->scroll = motion_apply(key == ' ' ? MOTION_PAGE_DOWN : motion, dialog->scroll, FAR,
                                      dialog->page_rows - 1);
    else if (key == PRESS_ENTER || key == 'q' || key == '?' || key == PRESS_F1)
        cancel(dialog);
}

void dialog_key(Dialog *dialog, int key, Motion motion)
{
    text_free(&dialog->fault);
    if (key == PRESS_ESCAPE || key == CONTROL('C')) {
        cancel(dialog);
    } else if (dialog->kind == DIALOG_BUSY) {
        return;
    } else if (dialog->kind == DIALOG_PAGE) {
        page_key(dialog, key, motion);
    } else if (dialog->kind != DIALOG_FORM) {
        menu_key(dialog, key, motion);
    } else if (key == PRESS_ENTER) {
        submit(dialog);
    } else {
        form_key(&dialog->form, key);
        dialog_update(dialog);
    }
}

static void click(Dialog *dialog, Hotspot hotspot)
{
    if (hotspot.kind == HOTSPOT_CHOICE) {
        dialog->form.fields[dialog->form.focus].chosen = hotspot.value;
        dialog_update(dialog);
    } else if (hotspot.kind == HOTSPOT_ITEM && dialog->kind == DIALOG_FORM) {
        dialog->form.focus = hotspot.value;
        dialog_update(dialog);
    } else if (hotspot.kind == HOTSPOT_ITEM) {
        dialog->menu.selected = hotspot.value;
        choose(dialog);
    } else if (hotspot.kind == HOTSPOT_NONE && dialog->kind != DIALOG_FORM) {
        cancel(dialog);
    }
}

void dialog_mouse(Dialog *dialog, MouseAction action, Hotspot hotspot)
{
    if (action == MOUSE_PRESS && dialog->kind != DIALOG_BUSY)
        click(dialog, hotspot);
    for (int i = dialog->kind == DIALOG_PAGE ? WHEEL_LINES : 1; i > 0; i--) {
        if (action == MOUSE_WHEEL_UP)
            dialog_key(dialog, PRESS_UP, MOTION_UP);
        else if (action == MOUSE_WHEEL_DOWN)
            dialog_key(dialog, PRESS_DOWN, MOTION_DOWN);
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
    if (dialog->kind != DIALOG_BUSY)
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
    const int gap = text_lines && control_height(dialog);
    const int controls = min_int(control_height(dialog),
                                 inside.height - min_int(text_lines + gap, inside.height / 3));
    if (dialog->kind == DIALOG_FORM) {
        form_draw(&dialog->form, canvas, rect_cut_top(&inside, controls));
        rect_cut_top(&inside, gap);
    } else if (dialog->kind != DIALOG_PAGE && dialog->kind != DIALOG_BUSY) {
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

void dialog_draw(Dialog *dialog, Canvas *canvas, Rect footer)
{
    const int width = min_int(canvas->width, clamp_int(canvas->width / 2, NARROWEST, WIDEST));
    const int text_lines = page_height(&dialog->page, width - 4);
    const int controls = control_height(dialog);
    const int room = footer.y - 1;
    const int height = min_int(room, text_lines + controls + (text_lines && controls) + 2);
    /* A form has a fixed top, so that its fields stay in place when its text changes. */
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
