/* What a scenario file holds beside the cluster as it was found: see "Edits and plans" in
 * migplan-scenario(5). */
#ifndef CORE_IO_PLANS_SAVED_PLAN_H
#define CORE_IO_PLANS_SAVED_PLAN_H

#include "core/io/yaml/value.h"
#include "core/plan/plan_result.h"

typedef enum {
    STANDING_NONE,
    STANDING_HOLDS,   /* on a fresh dump its steps are legal, and end as well as they did */
    STANDING_WORSE,   /* they are legal, but end worse */
    STANDING_FAILS,   /* they are not legal there */
    STANDING_REFUSED, /* they are not legal on the file's own cluster */
} Standing;

/* One alternative: what-if edits, and any steps that follow them. Owns everything. */
typedef struct {
    char *name;     /* or NULL */
    bool on_board;  /* it is the one that was on the screen */
    Cluster *start; /* as found, with the edits and the purchase. NULL if the edits were refused. */
    Cluster *board; /* where it ends, if `start` is set. It may have a registry of its own. */
    /* To write a plan that ends where its steps do, `board` may be NULL. */
    Plan plan;     /* it has steps if plan.at is set */
    bool has_goal; /* plan.options are those of a run, even if its steps were refused */
    char *failed;  /* the GPU, node or zone whose loss it recovers from, or NULL */
    Standing standing;
    char *remark;   /* unless STANDING_NONE: why, without a full stop */
    int fault_line; /* if STANDING_REFUSED: the line that the remark begins with */
    char *source;   /* if it could not be read: its YAML, which is saved again as it is */
} SavedPlan;

/* Start from {0} and release it with saved_plans_free. */
typedef struct {
    SavedPlan *of;
    int count;
    int capacity;
} SavedPlans;

void saved_plan_free(SavedPlan *saved);
void saved_plans_free(SavedPlans *plans);

/* Adds the scenario of the cluster as found, and then its `edits` and `plans`. */
void saved_plans_write(const Cluster *found, const SavedPlans *plans, Text *out);
/* Of the cluster that it starts from, its options, its claims and its steps. */
uint32_t saved_plan_checksum(const SavedPlan *saved);

/* Reads the `edits` and `plans` of a scenario, and replays each plan. This never fails: one that
 * is wrong gets STANDING_REFUSED. `path`, which may be NULL, is for the remarks and the notes. */
void saved_plans_read(const Value *root, const Cluster *found, const char *path, SavedPlans *plans,
                      Text *notes);

#endif
