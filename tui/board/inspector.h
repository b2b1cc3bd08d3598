/* All about the selection: one line of it for the status, or a page. */
#ifndef TUI_BOARD_INSPECTOR_H
#define TUI_BOARD_INSPECTOR_H

#include "tui/board/board_state.h"
#include "tui/widget/page.h"

/* Adds a line on the selection, or on the drop while a workload is lifted. Returns its style. */
Style inspector_summary(const BoardState *board, Text *out);
void inspector_describe(const BoardState *board, Page *page);

#endif
