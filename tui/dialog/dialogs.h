/* The dialogs, by the file that has them. Each function returns a dialog for the caller to show
 * and free, or NULL if there is nothing to show. The dialog borrows the argument. */
#ifndef TUI_DIALOG_DIALOGS_H
#define TUI_DIALOG_DIALOGS_H

#include "core/io/load.h"
#include "tui/editor/editor.h"
#include "tui/start/course.h"
#include "tui/view/services_view.h"
#include "tui/widget/dialog.h"

/* open.c */
Dialog *dialog_open_file(Editor *editor);
/* Carries the open edits and plans over to another file. */
Dialog *dialog_fresh_dump(Editor *editor);
/* Opens what was loaded from `path`, and takes it over. The dialog has its notes. */
Dialog *dialog_open_loaded(Editor *editor, Loaded *loaded, const char *path);

/* recover.c: offers the newest unsaved work of an earlier run. */
Dialog *dialog_offer_recovery(Editor *editor);

/* save.c */
Dialog *dialog_save(Editor *editor);
Dialog *dialog_save_as(Editor *editor);
/* The last of its dialogs ends as accepted once the changes are saved or discarded. */
Dialog *dialog_unsaved_changes(Editor *editor);

/* export.c */
Dialog *dialog_export(Editor *editor);

/* workload.c */
Dialog *dialog_add_workload(Editor *editor);
Dialog *dialog_edit_workload(Editor *editor);

/* service.c */
Dialog *dialog_service(Editor *editor);
/* Both scale at once if the workload has a service, and otherwise offer to make one. */
Dialog *dialog_scale_up(Editor *editor);
Dialog *dialog_scale_down(Editor *editor);

/* areas.c */
Dialog *dialog_drain_area(Editor *editor);
Dialog *dialog_layout(Editor *editor);
/* Sets editor->to_fail when it is accepted. */
Dialog *dialog_fail(Editor *editor);

/* nodes.c */
Dialog *dialog_add_node(Editor *editor);
Dialog *dialog_new_cluster(Editor *editor);
Dialog *dialog_generate(Editor *editor);

/* run_options.c: offers `goal` first, and sets editor->options when it is accepted. */
Dialog *dialog_run_options(Editor *editor, Goal goal);
/* The same, which also asks for nodes and drains them. */
Dialog *dialog_empty_nodes(Editor *editor);

/* find.c */
Dialog *dialog_search(BoardState *board);
Dialog *dialog_filter(BoardState *board);
Dialog *dialog_find_service(ServicesView *view);

/* tutor.c: takes up the question or the puzzle that the course waits for, if there is one. */
Dialog *dialog_tutor(Editor *editor, Course *course);

/* move_to.c */
Dialog *dialog_move_to(Editor *editor);

/* named_plans.c. A position is one in plans_list. */
Dialog *dialog_name_plan(Editor *editor);
Dialog *dialog_about_plan(Editor *editor, int position);
Dialog *dialog_delete_plan(Editor *editor, int position);

/* details.c */
Dialog *dialog_inspect(BoardState *board);
Dialog *dialog_lesson(BoardState *board);
Dialog *dialog_headroom(Editor *editor);
Dialog *dialog_plan_details(Editor *editor);
Dialog *dialog_figures(Editor *editor);
Dialog *dialog_notes(Editor *editor);

#endif
