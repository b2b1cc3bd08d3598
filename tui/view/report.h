/* Plans and places in words. Names are added unescaped: the canvas makes them safe. */
#ifndef TUI_VIEW_REPORT_H
#define TUI_VIEW_REPORT_H

#include "core/plan/plan.h"
#include "tui/app/scene.h"
#include "tui/draw/page.h"

/* "node-a/3 at 4", or "the pending tray". */
void report_slot(const Cluster *cluster, Slot slot, Text *out);
/* "wastes 1 compute slice", or "wastes nothing". */
void report_wastage(Wastage wastage, Text *out);

/* "compact, exact: proved optimal. ", and any limits. */
void report_heading(const Plan *plan, Text *out);
/* Sentences: what it gains and costs, and what it leaves undone. Returns their style. */
Style report_outcome(const Plan *plan, Text *out);
/* Why a plan from this scene has no steps. `room_for` is a workload or NO_WORKLOAD. */
void report_idle_plan(const Scene *scene, const Plan *plan, int room_for, Text *out);
/* Whatever a scene leaves on drained GPUs or pending, each with its reason. `plan` led to it, or is
 * NULL. */
void report_leftovers(const Scene *scene, const Plan *plan, Page *page);
/* Every metric, a line each, and the cost unless it is NULL. */
void report_metrics(const Metrics *before, const Metrics *after, const Cost *cost, Page *page);
/* How many more of each profile fit. `before` may be NULL. */
void report_headroom(const Scene *before, const Scene *after, Page *page);
/* All that is known of the plan that leads to this scene. */
void report_plan(const Scene *scene, const Cluster *from, const Plan *plan, Page *page);

#endif
