/* A list to choose from, which typing can narrow. */
#ifndef TUI_WIDGET_MENU_H
#define TUI_WIDGET_MENU_H

#include "tui/draw/canvas.h"
#include "tui/input/motion.h"

/* Owns its strings; all but the label may be NULL. */
typedef struct {
    char *label;
    char *detail; /* at the right of the row */
    char *about;  /* a description; menu_draw does not draw it */
    int value;
    int key; /* chooses it at once, or 0 */
    bool heading;
    bool hidden;
} MenuItem;

/* Start from {0} and release it with menu_free. */
typedef struct {
    MenuItem *items;
    int count;
    int capacity;
    int selected;
    int scroll;
    int page; /* rows, as last drawn */
} Menu;

/* The item is valid until the next is added. */
MenuItem *menu_add(Menu *menu, int value, const char *format, ...) PRINTF_LIKE(3, 4);
void menu_add_heading(Menu *menu, const char *heading);
void menu_set_detail(MenuItem *item, const char *format, ...) PRINTF_LIKE(2, 3);
void menu_free(Menu *menu);

/* NULL if there is nothing to choose. */
const MenuItem *menu_selected(const Menu *menu);
void menu_select_value(Menu *menu, int value);
void menu_move(Menu *menu, Motion motion);
/* Hides the items whose label lacks a word of the query, and selects the first of the rest, or the
 * first that begins with its first word. */
void menu_narrow(Menu *menu, const char *query);

/* Each row leaves a HOTSPOT_ITEM with its index in `items`. */
void menu_draw(Menu *menu, Canvas *canvas, Rect area);

#endif
