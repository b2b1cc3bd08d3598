/* What a method is asked, and what it answers. */
#ifndef CORE_PROBLEM_PLACEMENT_H
#define CORE_PROBLEM_PLACEMENT_H

#include "core/base/work.h"
#include "core/problem/detail.h"
#include "core/problem/problem.h"

enum { REASON_SIZE = 512 };

/* The paper's rewards and penalties. A negative one means its default for the cluster at hand. */
typedef struct {
    double place;       /* p: for each memory slice placed */
    double gpu;         /* q: for each GPU used */
    double repartition; /* gamma R: for each GPU repartitioned */
    double migrate;     /* gamma M: for each memory slice that changes GPU */
    double waste;       /* gamma W: for each slice wasted */
} WpmWeights;

#define WPM_DEFAULT_WEIGHTS ((WpmWeights){-1, -1, -1, -1, -1})

typedef struct {
    const Problem *problem;
    Work work;
    WpmWeights weights;
    const Detail *detail; /* for the exact method; may be NULL */
    const Score *known;   /* likewise: a bound that is known already */
    /* Likewise: the score of a plan in hand. A rounded solution that beats it will then do, without
     * a proof, since no steps may ever get that far. */
    const Score *rival;
} PlaceRequest;

typedef enum {
    STATUS_OPTIMAL,   /* every term of the goal is proved */
    STATUS_FEASIBLE,  /* a solver's plan, short of a proof */
    STATUS_HEURISTIC, /* no claim */
} Status;

typedef struct {
    /* The caller's to free. It is legal but for the rules of services and groups, and may need
     * static nodes repartitioned. The paper's heuristics may leave a running workload pending here;
     * plan_make never lets that through. NULL if the exact method found none with its work. */
    Slot *at;
    Status status;
    Score score; /* the exact method's own, by its model; INT_MAX in the terms that it did not reach
                  */
    bool has_bound;
    Score bound;              /* no plan beats this, in the objective's order and then in waves */
    char reason[REASON_SIZE]; /* why it is not optimal, or anything else to know; may be empty */
} Placement;

static inline PlaceRequest place_request(const Problem *problem, Work work)
{
    return (PlaceRequest){problem, work, .weights = WPM_DEFAULT_WEIGHTS};
}

#endif
