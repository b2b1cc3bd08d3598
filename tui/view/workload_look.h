/* The colour and the marks of a workload, on a GPU or in the tray. */
#ifndef TUI_VIEW_WORKLOAD_LOOK_H
#define TUI_VIEW_WORKLOAD_LOOK_H

#include "tui/board/board_state.h"

/* By its service or by `profile`, which may be NULL. */
Paint workload_paint(const BoardState *board, int workload, const Profile *profile);
/* Whether it is another replica of the service of the selected or lifted workload. */
bool workload_is_fellow(const BoardState *board, int workload);

#endif
