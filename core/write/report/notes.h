/* Sentences about a plan that name nodes, services and workloads. Names are unescaped. */
#ifndef CORE_WRITE_REPORT_NOTES_H
#define CORE_WRITE_REPORT_NOTES_H

#include "core/write/report/phrases.h"

/* The kind of the warning that a format without starts has no use for. */
#define NOTE_ASSUMED_STARTS "assumed_starts"

typedef struct {
    const char *kind; /* a stable word for scripts: "single_node" */
    char *text;
} Note;

/* Start from {0}, and release it with notes_free. */
typedef struct {
    Note *of;
    int count;
    int capacity;
} Notes;

/* Takes the text over and leaves it empty. */
void notes_add(Notes *notes, const char *kind, Text *text);
/* Adds them all as one paragraph, and leaves them empty. */
void notes_join(Notes *notes, Text *out);
void notes_free(Notes *notes);

/* In all of these, `most` is FEW_NAMES or ALL_NAMES. All but the last need a plan. */

/* What to know before acting: changes made outside the plan, failures that it no longer survives,
 * services that end on one GPU, node or zone, guesses that the steps rely on, and GPUs used whole
 * that they pass over. */
void notes_add_warnings(Notes *notes, const Report *report, int most);
/* Adds the same, with few names, to a text as one paragraph; or nothing. */
void notes_join_warnings(const Report *report, Text *out);
/* What is in the way, and what would help. */
void notes_add_remedies(Notes *notes, const Report *report);
/* How long the drain takes; the nodes left out, freed, bought and repartitioned; the resizes not
 * made; and the rounds and windows of a roll. */
void notes_add_outcome(Notes *notes, const Report *report, int most);
/* What the input did not say about each node. */
void notes_add_assumptions(Notes *notes, const Cluster *cluster, int most);

#endif
