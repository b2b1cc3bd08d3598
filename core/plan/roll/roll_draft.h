/* A roll in the making: a draft, and the waves that its rounds and windows leave to each step. */
#ifndef CORE_PLAN_ROLL_ROLL_DRAFT_H
#define CORE_PLAN_ROLL_ROLL_DRAFT_H

#include "core/migrate/draft.h"

/* How a node ranks as a destination: its tier in the BestFit. */
enum {
    TIER_STAYS_UP, /* done, or never to be taken out: what goes there need not move again */
    TIER_LATER,
    TIER_NEXT_ROUND,
    TIER_THIS_ROUND,
    TIER_DOWN = FIT_CLOSED,
};

/* A wave is 0 if there has been no such step. */
typedef struct {
    int last_round_wave;
    int last_wait_wave;
    int last_start_wave;
    double least_time;  /* the waves so far take at least this long */
    double wait_begins; /* and those before last_wait_wave this long */
    /* With a window: up to here the waves fit, and no later step makes one of them longer. */
    int settled_steps;
    int settled_wave;
    double settled_time;
    bool may_overrun; /* a stop or a wait has been added since */
} RollDraftState;

typedef struct {
    const Problem *problem;
    Draft *steps;
    RollDraftState state;
} RollDraft;

typedef struct {
    int changes;
    RollDraftState state;
} RollDraftMark;

/* Borrows the problem. `node_order` is as for best_fit_new. Release it with roll_draft_free. */
RollDraft *roll_draft_new(const Problem *problem, const int *node_order, Work work);
void roll_draft_free(RollDraft *draft);

RollDraftMark roll_draft_mark(const RollDraft *draft);
/* Takes back the steps since the mark, but no change of tier. */
void roll_draft_rewind(RollDraft *draft, const RollDraftMark *mark);
void roll_draft_set_tier(RollDraft *draft, int node, int tier);

/* Each adds one step for every member or node. If that would break a rule or a limit, it gives
 * false and changes nothing. */

/* A move or, for stopped workloads, a start. */
bool roll_draft_send(RollDraft *draft, Members members, const Slot *to);
bool roll_draft_remove(RollDraft *draft, Members members);
bool roll_draft_wait(RollDraft *draft, Members members, double ends);
/* In this wave or a later one. */
bool roll_draft_stop(RollDraft *draft, Members members, int wave);
/* A stop and a start, as close together as they can be. */
bool roll_draft_restart(RollDraft *draft, Members members, const Slot *to);
/* One round. The nodes must be empty. */
bool roll_draft_maintain(RollDraft *draft, const int *nodes, int count);

/* Whether the steps can still be cut into windows, if there is a window. Nothing may be stopped. */
bool roll_draft_fits_windows(RollDraft *draft);
/* Ends a round whose steps fit. */
void roll_draft_settle(RollDraft *draft);
/* The finished steps, which the caller frees. */
Schedule roll_draft_schedule(const RollDraft *draft);

#endif
