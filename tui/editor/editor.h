/* The open document and its proposal. Every change to them goes through here, which keeps the
 * board up to date. */
#ifndef TUI_EDITOR_EDITOR_H
#define TUI_EDITOR_EDITOR_H

#include "core/edit/whatif.h"
#include "core/plan/remedy_run.h"
#include "tui/board/board_state.h"
#include "tui/editor/recovery.h"

/* The proposal came or went; the cluster was edited; another document was opened; its plans were
 * carried to a fresh dump. Each implies those before it. */
typedef enum {
    CHANGED_NOTHING,
    CHANGED_PROPOSAL,
    CHANGED_CLUSTER,
    CHANGED_DOCUMENT,
    CHANGED_DUMP
} EditorChange;

/* Start from {0} with `board` and `message` set, and release it with editor_free. */
typedef struct {
    BoardState *board;  /* borrowed */
    Message *message;   /* borrowed */
    const char *policy; /* borrowed: the file of --policy, for every file that is opened; or NULL */
    Document document;
    RecoveryCopy recovery;
    PlanOptions options; /* of runs; see editor_options */
    Area to_fail;        /* as last chosen for a run */
    Plan proposal;       /* if proposal.at is set */
    long proposal_id;    /* as Version.id */
    PlanNotes notes;     /* on it */
    WhatIf proposed_on;  /* what it starts from: the document, with any failure or purchase */
    BetterRun better;    /* if the last run fell short */
    long planned_again;  /* the id of the named plan that was last planned again, or 0 */
    EditorChange change; /* the largest since the owner last reset this */
} Editor;

void editor_free(Editor *editor);

/* Makes the cluster the document, in place of any other, and shows it. Takes it over. */
void editor_open(Editor *editor, Cluster *cluster, const char *title);
/* Likewise for a whole document, which it leaves empty. */
void editor_replace(Editor *editor, Document *document, EditorChange change);
/* Drops any proposal, records the change, and shows the document. Call it as soon as the document
 * has changed. */
void editor_changed(Editor *editor, EditorChange change);
/* The same, but it leaves the caller to put something on the board at once. */
void editor_record(Editor *editor, EditorChange change);
/* document_commit, then editor_changed. The format gives the label for undo. */
void editor_commit(Editor *editor, Cluster *cluster, const Cluster *running, const char *format,
                   ...) PRINTF_LIKE(4, 5);

/* The options of runs, without those that do not apply to this goal. */
PlanOptions editor_options(const Editor *editor, Goal goal);

/* Starts a what-if edit of the document. End it with whatif_free or editor_commit_whatif. */
WhatIf editor_whatif(const Editor *editor);
void editor_commit_whatif(Editor *editor, WhatIf *edit, const char *verb, const char *name);

#endif
