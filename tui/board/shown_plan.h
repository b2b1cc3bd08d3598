/* The plan that the views show and export: the proposal, or else the steps from what runs now to
 * the board. */
#ifndef TUI_BOARD_SHOWN_PLAN_H
#define TUI_BOARD_SHOWN_PLAN_H

#include "tui/board/plan_notes.h"

/* Borrows everything from the editor, until its next change. */
typedef struct {
    const Cluster *cluster; /* what the plan starts from */
    const Plan *plan;       /* NULL if there is none */
    const PlanNotes *notes; /* if there is a plan */
    bool proposed;
    bool wanted;         /* the board differs from `cluster` */
    const char *failure; /* why no steps lead to the board, or NULL */
} ShownPlan;

#endif
