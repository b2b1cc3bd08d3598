/* The steps of a plan, in waves. Every `to` is free when its wave begins, and every `from` is freed
 * when it ends. */
#ifndef CORE_PROBLEM_SCHEDULE_H
#define CORE_PROBLEM_SCHEDULE_H

#include "core/model/board.h"

enum { NO_STEP = -1 };

typedef enum {
    ACTION_PLACE,
    ACTION_MOVE,
    ACTION_STOP,
    ACTION_START,
    ACTION_REMOVE, /* ends a retired workload */
    ACTION_WAIT,   /* lets a job end by itself */
    /* These two are steps of a node, which is empty throughout their wave. */
    ACTION_REPARTITION,
    ACTION_MAINTAIN,
    ACTION_COUNT,
} StepAction;

typedef struct {
    int wave; /* from 1 */
    StepAction action;
    int workload;     /* NO_WORKLOAD for a step of a node */
    Slot from;        /* pending for place, start and the steps of a node */
    Slot to;          /* pending for stop and the steps of a node; gone for remove and wait */
    bool staging;     /* `to` is not where the workload ends */
    bool awaited;     /* a later step needs what it frees */
    bool ends_window; /* under roll with a window: on each step of the last wave of each window */
    int waits_for;    /* the last step that must end before this one can begin, or NO_STEP */
    int node;         /* NO_NODE for a step of a workload */
    int layout;       /* repartition: where its GPUs' new layouts begin in Schedule.layouts */
} Step;

/* Owns its steps, which are sorted by wave, and its layouts. {0} is the empty schedule. */
typedef struct {
    Step *steps;
    int count;
    int capacity;
    GpuLayout *layouts;
    int layout_count;
    int layout_capacity;
} Schedule;

const char *schedule_action_name(StepAction action);
StepAction schedule_action(Slot from, Slot to, bool stopped);
int schedule_waves(const Schedule *schedule);
/* The index after the last step of the wave that step `first` is in. */
int schedule_wave_end(const Schedule *schedule, int first);
/* The workloads that are stopped at the end of this wave. */
int schedule_stopped_after(const Schedule *schedule, int wave);
bool schedule_maintains(const Schedule *schedule, int node);
void schedule_free(Schedule *schedule);

/* Steps with no wave yet. A workload's action follows from its ends, and from whether it has been
 * stopped. */
Step step_new(int workload, Slot from, Slot to, bool stopped);
Step step_of_node(StepAction action, int node);

/* Both append such a step, and return it. */
Step *schedule_add(Schedule *schedule, int workload, Slot from, Slot to, bool stopped);
/* A repartition to these layouts, one for each GPU of the node; with NULL, its maintenance. */
Step *schedule_add_node(Schedule *schedule, const Cluster *cluster, int node,
                        const GpuLayout *layouts);
/* Sorts the steps by wave, keeping their order within one. `waits_for` is then out of date. */
void schedule_sort(Schedule *schedule);
/* The caller frees it. */
Schedule schedule_copy(const Schedule *schedule);

/* Takes the step's workload from where it was to where it ends, on a board. */
void schedule_apply_step(Board *board, const Step *step);
/* Gives the node of a repartition step its new layouts, on a board. */
void schedule_repartition(const Schedule *schedule, const Step *step, Board *board);
/* Takes out of a live GPU's layout the idle instances that a step reuses or destroys: those in the
 * way of its new instance, or all of them for a maintenance. Lists them and returns their number.
 */
int schedule_take_idle(const Step *step, Board *board, int gpu,
                       IdleInstance taken[MODEL_MAX_SLICES]);
/* Where the steps end, without checking them. The caller frees it. */
Slot *schedule_final_placement(const Schedule *schedule, const Cluster *cluster);
/* The board with the placement and the layouts that the steps end in. Release it with board_free.
 */
Board schedule_final_board(const Schedule *schedule, const Cluster *cluster, const Slot *at);

static inline bool step_is_of_node(const Step *step)
{
    return step->action >= ACTION_REPARTITION;
}

#endif
