/* What is in the way of a plan and what would help, as data and in words. */
#ifndef CORE_PLAN_REMEDIES_H
#define CORE_PLAN_REMEDIES_H

#include "core/model/caps.h"
#include "core/plan/keep_spare.h"

enum { MAX_REMEDIES = 12, MAX_RAISES = 4, NO_MODEL = -1 };

/* What the plan does not do. */
typedef enum {
    AIM_DRAIN,    /* empty the drained GPUs of `node` */
    AIM_PLACE,    /* place `workload` */
    AIM_FREE,     /* free `node` */
    AIM_FREE_GPU, /* free `gpu` */
    AIM_ROLL,     /* maintain `node` */
    AIM_GAIN,     /* have `value` in `term` */
} Aim;

/* What `blocker` is. */
typedef enum {
    OBSTACLE_JOB,         /* a job that ends after the wait */
    OBSTACLE_ENDLESS_JOB, /* a job with no known end */
    OBSTACLE_PINNED,
    OBSTACLE_NO_SURGE, /* of a service with max_surge 0 */
    OBSTACLE_NO_ROOM,  /* a workload for which no other place was found */
    OBSTACLE_QUOTA,    /* a workload for which, or for whose second copy, `quota` has no room */
    OBSTACLE_LIMIT,    /* there is no blocker: the work does not fit `limit` */
} Obstacle;

typedef enum {
    FIX_NONE,
    FIX_WAIT,       /* --wait `seconds` */
    FIX_DOWNTIME,   /* --allow-downtime, which stops `stopped` and `more_stopped` others */
    FIX_SPARE_NODE, /* one more node, of `gpus` GPUs of `model` */
    FIX_UNPIN,
    FIX_QUOTA, /* room for one more in each full quota: `raises` in this one */
    FIX_LIMIT, /* planning without `limit` */
} Fix;

/* Indices are those of the plan's cluster; one that does not apply is -1. */
typedef struct {
    Aim aim;
    int node;
    int gpu;
    int workload;
    Obstacle obstacle;
    int blocker;
    Limit limit;
    Fix fix;
    double seconds;
    int stopped;
    int more_stopped;
    int model; /* in the registry */
    int gpus;
    int quota;
    Charge raises[MAX_RAISES]; /* by their amounts */
    int raise_count;
    Term term;
    int value;
    int value_now;
    bool checked; /* a plan made with the fix reaches the aim. If not, it is only needed for it. */
} Remedy;

/* Holds no pointers. An aim with two fixes has a remedy for each. */
typedef struct {
    int count;
    int more; /* aims with something in their way that are not listed */
    Remedy of[MAX_REMEDIES];
    SurvivalLoss losses[LEVEL_COUNT]; /* under consolidate, of nodes and of zones */
} Remedies;

/* What it would take to place one workload: the answer of plan_room_for. */
typedef struct {
    int workload;
    Plan plan;
    Remedies remedies; /* if that does not place it */
} Room;

typedef struct {
    Room *of;
    int count;
} Rooms;

void rooms_free(Rooms *rooms);

/* With no obstacle and no fix yet. */
Remedy remedy_for(Aim aim, int node);
/* Does nothing if they are full. */
void remedies_add(Remedies *remedies, const Remedy *remedy);

/* Adds a sentence without its full stop, with names unescaped: "the drain of node-b does not
 * finish: the job run-7 ends in 2h 10m; with --wait 2h10m, node-b is empty". */
void remedy_add_words(const Cluster *cluster, const Remedy *remedy, Text *out);
/* For JSON: "drain", "endless_job", "spare_node". */
const char *remedy_aim_key(Aim aim);
const char *remedy_obstacle_key(Obstacle obstacle);
const char *remedy_fix_key(Fix fix);

#endif
