/* The changes that the forward search tries on a draft. Each is made whole, with what it upsets put
 * right as far as can be, and is then kept or taken back by its score. */
#ifndef CORE_PLAN_CHANGES_H
#define CORE_PLAN_CHANGES_H

#include "core/base/sort.h"
#include "core/migrate/relocate.h"

typedef enum {
    CHANGE_SERVE, /* gives a step to a workload that needs one */
    CHANGE_EMPTY_GPU,
    CHANGE_EMPTY_NODE,
    CHANGE_REPARTITION, /* empties a static node for that, and fills it */
    CHANGE_UNWASTE,     /* moves a workload off a slot where it wastes slices */
    CHANGE_SHIFT,       /* moves any workload, to gather free slices */
    CHANGE_WAIT_LESS,
    CHANGE_REDIRECT, /* gives a step another destination */
    CHANGE_REDO,     /* drops some steps, and does their work another way */
    CHANGE_COUNT,
} ChangeKind;

/* Release it with changer_free. */
typedef struct {
    Draft *draft;
    Mover mover;
    int depth;       /* as for relocate */
    double slack;    /* how much worse a term after the firm ones may get, on average */
    bool gathers;    /* in place of the terms after the firm ones, it likes free slices together */
    Term open;       /* the first term that misses the bound */
    Score score;     /* of the draft */
    Objective order; /* the problem's, with the ties */
    Objective aims;  /* the first of those, in which a bound is to be met */
    int firm;        /* its first terms, which never get worse */
    bool packs;      /* it moves workloads to free GPUs or nodes */
    bool drains;
    bool resizes;
    /* The first members of the groups that are pending, drained, to be resized or crowded at the
     * start, the most important first. */
    int *needs;
    int need_count;
    int *rank;  /* by workload: its index there, or -1 */
    int *unmet; /* some of those that still lack their step, in that order */
    int unmet_count;
    SliceMask *was_used; /* by GPU: its covered slices, before the change that is being tried */
    double *was_starved; /* likewise by node */
    bool *seen;          /* a buffer, by GPU and then by node */
    Keyed *upset;        /* a buffer */
    int upset_capacity;
} Changer;

Changer changer_new(const Problem *problem, Work work);
void changer_free(Changer *changer);
/* Starts again from those of these steps that the problem allows. */
void changer_load(Changer *changer, const Schedule *steps);
/* Brings `unmet` up to date. */
void changer_list_unmet(Changer *changer);

bool changer_is_unmet(const Changer *changer, int workload);
/* What it would cost to empty a GPU or a node, or INT_MAX if that cannot be done or gains nothing.
 */
int changer_load_of(const Changer *changer, ChangeKind kind, int subject);
/* At random, leaning towards the most important. There must be one. */
int changer_pick_unmet(Changer *changer);
/* A GPU or a node at random, leaning towards a low load. Negative if none was found. */
int changer_pick_light(Changer *changer, ChangeKind kind);
/* Tries a change with the mover's tactics. The subject is a workload, a GPU, a node or a step, by
 * its kind. Returns whether it was kept. */
bool changer_try(Changer *changer, ChangeKind kind, int subject);

#endif
