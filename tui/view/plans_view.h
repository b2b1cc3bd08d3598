/* The user's own plans, side by side with the cluster as found. */
#ifndef TUI_VIEW_PLANS_VIEW_H
#define TUI_VIEW_PLANS_VIEW_H

#include "tui/draw/canvas.h"
#include "tui/editor/plans.h"

/* `selected` is a position in plans_list. */
void plans_view_draw(Canvas *canvas, const Document *document, int selected, Rect area);
/* Adds what it is, whether it holds, and what to do if not. */
Style plans_view_describe(const Alternative *alternative, Text *out);
/* "as found", "what-if", "plan" or "plan+edits", for what the board shows. */
const char *plans_view_board_state(const Document *document, bool has_steps);

#endif
