/* Every dialog that a key can open. The file that has each is named beside it. */
#ifndef TUI_DIALOG_DIALOGS_H
#define TUI_DIALOG_DIALOGS_H

#include "core/io/load.h"
#include "tui/widget/dialog.h"

/* open.c */
void dialog_open_file(App *app);
/* Opens what was loaded from `path`, takes it over, and shows its notes. */
void dialog_show_loaded(App *app, Loaded *loaded, const char *path);

/* recover.c */
/* Offers the newest unsaved work of an earlier run, if there is any. */
void dialog_offer_recovery(App *app);

/* save.c */
void dialog_save(App *app);
void dialog_save_as(App *app);
/* Runs `then` at once if nothing is unsaved, and otherwise once it is saved or given up. */
void dialog_keep_work_then(App *app, Then *then);

/* export.c */
void dialog_export(App *app);

/* workload.c */
void dialog_add_workload(App *app);
void dialog_edit_workload(App *app);

/* nodes.c */
void dialog_add_node(App *app);
void dialog_new_cluster(App *app);
void dialog_generate(App *app);

/* run.c */
void dialog_run(App *app);

/* find.c */
void dialog_search(App *app);
void dialog_filter(App *app);

/* move_to.c */
void dialog_move_to(App *app);

/* snapshots.c */
void dialog_take_snapshot(App *app);
void dialog_snapshots(App *app);

/* details.c */
void dialog_inspect(App *app);
void dialog_headroom(App *app);
void dialog_plan_details(App *app);
void dialog_notes(App *app);
void dialog_lesson(App *app);

/* help.c */
void dialog_help(App *app);
void dialog_palette(App *app);

#endif
