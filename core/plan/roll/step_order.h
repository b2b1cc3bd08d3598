/* Which earlier step each new step has to wait for. Steps are added in an order in which they are
 * legal one after another; any waves that respect these waits are then legal too. */
#ifndef CORE_PLAN_ROLL_STEP_ORDER_H
#define CORE_PLAN_ROLL_STEP_ORDER_H

#include "core/plan/roll/undo_table.h"
#include "core/problem/limits.h"

/* Borrows the board and the schedule, whose steps are in the order in which they were added. */
typedef struct {
    const Board *board;
    const Schedule *schedule;
    UndoTable table;
} StepOrder;

/* Release it with step_order_free. */
StepOrder step_order_new(const Board *board, const Schedule *schedule);
void step_order_free(StepOrder *order);

/* The last step that has to end before this one can begin, or NO_STEP. Ask before the step changes
 * the board. */
int step_order_cause(StepOrder *order, const Step *step);
/* Whether max_unavailable lets one more replica of this workload's service stop. */
bool step_order_may_stop(StepOrder *order, int workload);
/* The first wave from `wave` on with room for this step and `count` - 1 others of its group or its
 * round, under max_parallel and max_surge. */
int step_order_first_wave(StepOrder *order, const Step *step, int count, int wave,
                          const Limits *limits);
/* Notes a step of the schedule, once it has its wave. */
void step_order_record(StepOrder *order, int index, const Limits *limits);
/* The workload's last step, or NO_STEP. */
int step_order_last_of(const StepOrder *order, int workload);

#endif
