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

#endif
