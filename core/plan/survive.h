/* What each single failure of a GPU, a node or a zone would cost. */
#ifndef CORE_PLAN_SURVIVE_H
#define CORE_PLAN_SURVIVE_H

#include "core/model/area.h"
#include "core/plan/solve.h"

typedef enum {
    RECOVERY_NO_LOSS,     /* nothing runs there */
    RECOVERY_FITS,        /* all that is lost fits again as things stand */
    RECOVERY_AFTER_MOVES, /* it fits after moves, repartitions or a wait */
    RECOVERY_SHORT,       /* some of it stays pending */
} Recovery;

typedef struct {
    Area area;
    Recovery recovery;
    int lost_count;    /* workloads there, with the rest of their groups, but for retired ones */
    int lost_size;     /* their memory slices */
    int pending_count; /* those of them that the recovery leaves pending */
    int pending_size;
    int moves;
    int moved_size;
    int repartitions;
    double waited_seconds;
    bool proved;       /* if not, a better recovery may exist */
    bool surely_short; /* no recovery leaves nothing pending */
    int services_down; /* that lose every running replica: see survive_services_down */
    int first_service;
} Failure;

/* One block of `bytes` bytes without pointers, so it can be sent as it is. Release it with free. */
typedef struct {
    size_t bytes;
    Level level;
    int count;
    int short_count; /* failures that leave a workload pending: exit code 1 if there is one */
    int unproved_count;
    double work_done;
    Failure failures[]; /* the worst first */
} Survival;

/* Told before the first failure and after each. */
typedef struct {
    void (*report)(void *context, int done, int total); /* or NULL */
    void *context;
} SurviveProgress;

/* Fails with ERROR_INPUT for zones where no node has one. */
bool survive_check_level(const Cluster *cluster, Level level, Error *error);
/* Tries every failure at this level. Each recovery is plan_room_for_all for the lost workloads, so
 * other pending workloads stay out. The time limit is for the whole: after it, a failure gets only
 * what fits as things stand. Gives NULL if survive_check_level or plan_make fails. */
Survival *survive_make(const Cluster *cluster, Level level, const PlanOptions *options,
                       SurviveProgress progress, Error *error);

/* The indices of failure->services_down services, rising. */
const int *survive_services_down(const Survival *survival, const Failure *failure);
/* Adds "fits as things stand", "fits after 2 moves" or "4 slices stay pending", and then
 * " (not proved)" where that is so. */
void survive_add_verdict(const Failure *failure, Text *out);

/* A copy of the cluster after area_fail. The caller frees it. */
Cluster *survive_failed_cluster(const Cluster *cluster, Area area);
/* The recovery from one failure. `cluster` is the one before the failure, and the plan starts from
 * survive_failed_cluster. Fails as plan_make does. */
bool survive_recover(const Cluster *cluster, Area area, const PlanOptions *options, Plan *plan,
                     Error *error);

#endif
