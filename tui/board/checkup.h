/* What is wrong with a cluster as it was found, and what a run would do about it. */
#ifndef TUI_BOARD_CHECKUP_H
#define TUI_BOARD_CHECKUP_H

#include "core/plan/plan_result.h"
#include "tui/board/placement_info.h"
#include "tui/draw/style.h"

/* Holds no pointers. {0} is for a cluster with nothing wrong. */
typedef struct {
    bool ailing;
    Goal goal; /* of the run that may help */
    bool answered;
    bool helps;
    bool urgent;       /* it is more than wasted slices */
    int also_crowded;  /* replicas over a limit, if the goal is another */
    char trouble[128]; /* "3 pods pending" */
    char answer[160];  /* "2 fit after 1 move" */
} Checkup;

Checkup checkup_new(const PlacementInfo *info);
/* `plan` is for checkup->goal on the cluster, or NULL if that run failed. */
void checkup_answer(Checkup *checkup, const Cluster *cluster, const Plan *plan);
/* Adds "3 pods pending; 2 fit after 1 move.", or as much as is known yet. Returns its style. */
Style checkup_describe(const Checkup *checkup, Text *out);

#endif
