/* What the interface keeps beside a plan. Its sentences look at the whole cluster, so they are
 * written once and not for each frame. */
#ifndef TUI_BOARD_PLAN_NOTES_H
#define TUI_BOARD_PLAN_NOTES_H

#include "core/plan/remedy.h"

/* Release it with plan_notes_free; {0} is empty. */
typedef struct {
    Remedies remedies;
    bool has_remedies; /* they have been looked for */
    Text failed;       /* the GPU, node or zone whose loss the plan recovers from, if any */
    Text warnings;     /* what it puts at risk, and what would help where it falls short */
    Text outcome; /* the nodes that it frees, buys or repartitions, its drains and its windows */
} PlanNotes;

/* `cluster` is what the plan starts from. `remedies` may be NULL. */
PlanNotes plan_notes_new(const Cluster *cluster, const Plan *plan, const Remedies *remedies);
void plan_notes_free(PlanNotes *notes);

/* The plan that the views show and export: the proposal, or else the steps from what runs now to
 * the board. It borrows everything from the editor, until its next change. */
typedef struct {
    const Cluster *cluster; /* what the plan starts from */
    const Plan *plan;       /* NULL if there is none */
    const PlanNotes *notes; /* if there is a plan */
    bool proposed;
    bool wanted;         /* the board differs from `cluster` */
    const char *failure; /* why no steps lead to the board, or NULL */
} ShownPlan;

#endif
