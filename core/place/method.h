/* The placement methods: each turns a cluster and a goal into a final placement. */
#ifndef CORE_PLACE_METHOD_H
#define CORE_PLACE_METHOD_H

#include "core/problem/goal.h"

enum { REASON_SIZE = 512 };

typedef enum {
    METHOD_EXACT,
    METHOD_WPM,
    METHOD_RULES,
    METHOD_FIRST_FIT,
    METHOD_LOAD_BALANCED,
    METHOD_COUNT,
} Method;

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
    const Cluster *cluster;
    Goal goal;
    double deadline; /* on clock_now()'s scale */
    WpmWeights weights;
    /* Only for a method that `exact`. */
    int max_moves;    /* workloads that move, or NO_LIMIT */
    int max_steps;    /* workloads that move or are placed, or NO_LIMIT */
    int enough_gpus;  /* using fewer GPUs than this gains nothing; 0 for none */
    bool one_wave;    /* every new instance must be creatable in the starting state */
    unsigned variant; /* other than 0, asks for another choice among equal optima */
} PlaceRequest;

typedef enum {
    STATUS_OPTIMAL,   /* every term of the goal is proved */
    STATUS_FEASIBLE,  /* a solver's plan, short of a proof */
    STATUS_HEURISTIC, /* no claim */
} Status;

typedef struct {
    /* Legal, and the caller's to free. The paper's heuristics may leave a running workload pending
     * here; plan_make never lets that through. */
    Slot *at;
    Status status;
    bool has_bound;
    Score bound;              /* no placement beats this in the goal's order */
    char reason[REASON_SIZE]; /* why it is not optimal, or anything else to know; may be empty */
} Placement;

typedef struct {
    const char *name;
    const char *summary;
    /* Counts equal workloads and does not name them, and proves its plans. */
    bool exact;
    /* Uses all the time that it is given, so it should be run after the others. */
    bool slow;
    /* Fails with ERROR_INPUT, naming the method, for a goal, GPU model or constraint that it cannot
     * honour, and with ERROR_SYSTEM if the solver breaks. The deadline is no failure. */
    bool (*place)(const PlaceRequest *request, Placement *placement, Error *error);
} MethodInfo;

const MethodInfo *method_info(Method method);
/* Every method once, for `turn` from 0 to METHOD_COUNT - 1: the slow ones last. */
Method method_in_turn(int turn);
const char *method_status_name(Status status);

/* A request with no limits and the default weights. */
PlaceRequest method_request(const Cluster *cluster, Goal goal, double deadline);

#endif
