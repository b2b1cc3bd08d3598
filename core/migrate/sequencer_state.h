/* Where the sequencer stands in the wave that it is filling, and the steps that it may take there.
 */
#ifndef CORE_MIGRATE_SEQUENCER_STATE_H
#define CORE_MIGRATE_SEQUENCER_STATE_H

#include "core/migrate/request.h"
#include "core/problem/budget.h"

/* sequencer_run owns its arrays. */
typedef struct {
    const SequenceRequest *request;
    const Cluster *cluster;
    const Step *wanted;
    const Schedule *source;
    Board board;
    Slot *at;
    BudgetUse *budgets; /* by service */
    /* By workload. */
    int *next_step; /* its first wanted step that is not done, or NO_STEP */
    int *busy_in;   /* the wave of its last step */
    int *detours;
    /* By wanted step. */
    int *later;       /* the next of its workload */
    int *next_on_gpu; /* the next that goes to the same GPU */
    bool *done;
    int *first_on_gpu;
    int *node_step; /* by node: its wanted step while that is not done */
    int *down_in;   /* by node: the wave of that step */
    int *open; /* the wanted steps that are not done, in order; a group's by its first member */
    int open_count;
    Schedule out;
    int wave;
    int first;      /* of this wave's steps in `out` */
    int spare_from; /* the GPU where the next search for a spare slot begins */
    Slot *slots;    /* a buffer, for the members of one group */
} Sequencer;

bool sequencer_is_stopped(const Sequencer *state, int workload);
/* Whether a wanted step before `end` has yet to use these slices, or to repartition their node. */
bool sequencer_is_promised(const Sequencer *state, Instance instance, int end);
/* Whether max_parallel allows this wave so many more steps. */
bool sequencer_has_room(const Sequencer *state, int steps);
/* Whether that and its service's budgets let a group take this action in this wave. */
bool sequencer_may_step(const Sequencer *state, Members members, StepAction action);
/* Takes a group to the slots in the buffer. */
void sequencer_begin_steps(Sequencer *state, Members members);
/* Frees what the steps from `first` on have left. */
void sequencer_end_steps(Sequencer *state, int first);
bool sequencer_try_stop(Sequencer *state, Members members);
/* Fills the buffer with the next slots that a group wants, and says why it cannot have them now. */
Refusal sequencer_check_next(Sequencer *state, Members members);

#endif
