/* Plans and places in words. Names are added unescaped: the canvas makes them safe. */
#ifndef TUI_BOARD_DESCRIBE_H
#define TUI_BOARD_DESCRIBE_H

#include "tui/board/placement_info.h"
#include "tui/board/plan_notes.h"
#include "tui/widget/page.h"

/* "node-a/3 at 4", with the node's short name, or "the pending tray". */
void describe_slot(const Cluster *cluster, Slot slot, Text *out);
/* "wastes 1 compute slice", or "wastes nothing". */
void describe_wastage(Wastage wastage, Text *out);
/* "to be drained", or NULL for an open GPU. */
const char *describe_gpu_state(const Gpu *gpu);
/* "ends within 20m" after `elapsed` seconds, or "has no known end". */
void describe_job(const Workload *job, double elapsed, Text *out);
/* The names of a list between commas; nothing for NO_LIST. */
void describe_list(const Cluster *cluster, int list, Text *out);
/* The jobs that have ended in this placement, and the nodes and GPUs that they leave empty. */
void describe_later(const PlacementInfo *info, Text *out);

/* Sentences: what it gains and costs, and what it leaves undone. Returns their style. */
Style describe_outcome(const Plan *plan, Text *out);
/* Why a plan from this placement has no steps. `room_for` is a workload or NO_WORKLOAD. */
void describe_empty_plan(const PlacementInfo *info, const Plan *plan, int room_for,
                         const Remedies *remedies, Text *out);
/* Lists the workloads on drained GPUs or pending, each with its reason. `plan` may be NULL. */
void describe_leftovers(const PlacementInfo *info, const Plan *plan, Page *page);
/* Every metric, a line each, and the cost unless it is NULL. */
void describe_metrics(const Metrics *before, const Metrics *after, const Cost *cost, Page *page);
/* How many more of each profile fit. `before` may be NULL. */
void describe_headroom(const PlacementInfo *before, const PlacementInfo *after, Page *page);
/* Everything about the plan that leads to `info`. */
void describe_plan(const PlacementInfo *info, ShownPlan shown, Page *page);
/* Why `shown` has no plan, and what to do about it. */
void describe_no_plan(ShownPlan shown, Text *out);

/* "★★☆". */
const char *describe_stars(int stars);

#endif
