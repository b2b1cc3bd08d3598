/* The open cluster, with its undo history, its snapshots and what is known of its file. */
#ifndef TUI_EDITOR_DOCUMENT_H
#define TUI_EDITOR_DOCUMENT_H

#include <sys/stat.h>

#include "tui/board/plan_notes.h"

typedef struct {
    Cluster *cluster; /* its `at` is the board as the user has arranged it */
    /* What runs now; the steps lead from here to the board. Neighbours may share it. */
    Cluster *running;
    char *label;     /* the change that made this version */
    Plan plan;       /* those steps, if plan.at is set */
    PlanNotes notes; /* on that plan */
    char *no_plan;   /* or why there are none; NULL until they have been looked for */
} Version;

typedef struct {
    char *name;
    Cluster *cluster;
    Cluster *running; /* what ran when it was taken */
} Snapshot;

/* {0} is no document. Release it with document_close. */
typedef struct {
    Version *versions;
    int count;
    int capacity;
    int current;
    const Cluster *running; /* the current version's */

    Snapshot *snapshots;
    int snapshot_count;
    int snapshot_capacity;

    char *title;
    char *path;          /* NULL until it has a scenario file of its own */
    struct stat on_disk; /* that file when it was last read or written */
    Cluster *saved;      /* the cluster as last opened or saved, or NULL */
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
/* Both return the label of the change, or NULL if there is none. */
const char *document_undo(Document *document);
const char *document_redo(Document *document);
/* Drops the steps of moves by hand, so that they are computed again under new options. */
void document_forget_hand_plans(Document *document);
/* Whether the board differs from what runs now. */
bool document_rearranged(const Document *document);

/* Takes both clusters over, in place of any snapshot of that name. */
void document_add_snapshot(Document *document, const char *name, Cluster *cluster,
                           Cluster *running);

/* Records that the file at `path` now holds the current version. */
void document_mark_saved(Document *document, const char *path);
/* Records that no file holds any version; `path` is where it belongs, or NULL. */
void document_mark_unsaved(Document *document, const char *path);
bool document_changed_on_disk(const Document *document);

static inline Version *document_version(const Document *document)
{
    return &document->versions[document->current];
}

static inline const Cluster *document_opened(const Document *document)
{
    return document->versions[0].cluster;
}

static inline const Cluster *document_cluster(const Document *document)
{
    return document_version(document)->cluster;
}

#endif
