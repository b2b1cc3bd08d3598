/* Pins, cordons and drains. Each can be undone. */
#ifndef TUI_EDITOR_MARKS_H
#define TUI_EDITOR_MARKS_H

#include "tui/editor/editor.h"

typedef enum { SCOPE_WORKLOAD, SCOPE_GPU, SCOPE_NODE } MarkScope;
typedef enum { AREA_DRAIN, AREA_CORDON, AREA_UNDRAIN } AreaEdit;

/* Each takes a MarkScope. It clears the mark if everything in the scope has it, and else sets it.
 */
void marks_pin(Editor *editor, int scope);
void marks_cordon(Editor *editor, int scope);
void marks_drain(Editor *editor, int scope);
/* Lifts the drains and the cordons of the selected node. */
void marks_undrain(Editor *editor);

void marks_edit_area(Editor *editor, Area area, AreaEdit edit);

#endif
