/* What the start screen offers. */
#ifndef TUI_START_START_MENU_H
#define TUI_START_START_MENU_H

#include "core/model/cluster.h"
#include "tui/widget/menu.h"

/* The values of its items. Those from 0 up are indices of embedded_examples. */
enum { ENTRY_LEARN = -1, ENTRY_OPEN = -2, ENTRY_EMPTY = -3, ENTRY_GENERATE = -4 };

/* Replaces the menu's items. */
void start_menu_fill(Menu *menu);
/* The caller frees it. NULL, with ERROR_INPUT, if the example is damaged. */
Cluster *start_menu_example(int index, Error *error);

#endif
