/* The open work, in three parts that never replace each other: the cluster as it was found; the
 * what-if edits and the plan on the board, with their undo history; and the named plans. */
#ifndef TUI_EDITOR_DOCUMENT_H
#define TUI_EDITOR_DOCUMENT_H

#include <sys/stat.h>

#include "core/io/plans/saved_plan.h"
#include "tui/board/plan_notes.h"

typedef struct {
    Cluster *cluster; /* its `at` is the board as the user has arranged it */
    /* What runs now: the cluster as found, with the what-if edits. The steps lead from here to the
     * board. Neighbours may share it. */
    Cluster *running;
    char *label;     /* the change that made this version */
    Plan plan;       /* those steps, if plan.at is set */
    PlanNotes notes; /* on that plan */
    char *no_plan;   /* or why there are none; NULL until they have been looked for */
    long id;         /* if a plan was accepted, named or opened here: that plan's. Else 0. */
    bool settled;    /* it takes every earlier step as done */
    bool forgotten;  /* its plan was deleted from the named ones */
    bool edited;     /* `running` is not the cluster as found */
} Version;

/* Its board has the registry and the indices of its start. */
typedef struct {
    SavedPlan saved;
    long id;
} NamedPlan;

/* {0} is no document. Release it with document_close. */
typedef struct {
    Cluster *found;
    Version *versions;
    int count;
    int capacity;
    int current;
    const Cluster *running; /* the current version's */

    NamedPlan *plans; /* undo leaves these alone */
    int plan_count;
    int plan_capacity;
    long last_id;

    char *title;
    char *path;          /* NULL until it has a scenario file of its own */
    struct stat on_disk; /* that file when it was last read or written */
    /* The board as last opened or saved. Its cluster is NULL if no file holds the named plans. */
    struct {
        Cluster *cluster;
        Cluster *running;
        long id;
    } saved;
    bool modified;
    Text notes;    /* from an import */
    long revision; /* grows with every change to any of this */
} Document;

/* Replaces whatever was open, and takes the cluster over. */
void document_open(Document *document, Cluster *cluster, const char *title);
void document_close(Document *document);

/* Adds a version after the current one, and takes the cluster over. `running` is as for
 * running_behind. If it is `cluster` itself, the version makes a fresh start. */
void document_commit(Document *document, Cluster *cluster, const Cluster *running,
                     const char *label);
/* Gives the current version its plan and the notes on it, and takes both over. */
void document_set_plan(Document *document, Plan plan, PlanNotes notes, long id);
/* Both return the label of the change, or NULL if there is none. */
const char *document_undo(Document *document);
const char *document_redo(Document *document);
/* Drops the steps of moves by hand, so that they are computed again under new options. */
void document_forget_hand_plans(Document *document);
/* Whether the board differs from what runs now. */
bool document_rearranged(const Document *document);

/* Takes the board as done, and as the cluster that was found. */
void document_make_real(Document *document);

/* Records that the file at `path` now holds all of it. `path` may be NULL. */
void document_mark_saved(Document *document, const char *path);
/* Records that no file holds it as it is; `path` is where it belongs, or NULL. */
void document_mark_unsaved(Document *document, const char *path);
bool document_changed_on_disk(const Document *document);

static inline Version *document_version(const Document *document)
{
    return &document->versions[document->current];
}

static inline const Cluster *document_cluster(const Document *document)
{
    return document_version(document)->cluster;
}

#endif
