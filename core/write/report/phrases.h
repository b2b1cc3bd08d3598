/* Wording that the writers share. Each function adds unescaped text, without a final newline. */
#ifndef CORE_WRITE_REPORT_PHRASES_H
#define CORE_WRITE_REPORT_PHRASES_H

#include "core/model/board.h"
#include "core/write/report/report.h"
#include "core/write/report/step_facts.h"

/* For `most`, the names that a list gives before it says how many more there are. */
enum { FEW_NAMES = 12, ALL_NAMES = CLUSTER_MAX_WORKLOADS };

/* "2 nodes, 16 GPUs, 40 workloads (3 pending)". */
void phrase_inventory(const Cluster *cluster, Text *out);
/* "goal compact, method exact", "room for one workload" or "made by hand". */
void phrase_origin(const Plan *plan, Text *out);
/* "Plan for NAME: goal compact, method exact". */
void phrase_title(const Cluster *cluster, const Plan *plan, Text *out);
/* "gpu", "node" or "zone", as after --by. */
const char *phrase_level(Level level);
/* "node-a/0 at 4". */
void phrase_slot(const Cluster *cluster, Slot slot, Text *out);
/* The GPU's name; on a static node whose GPUs were assumed, only the node's. */
void phrase_known_gpu(const Cluster *cluster, int gpu, Text *out);
/* A slot as a step needs it: on a static node, where any like instance will do, without its start.
 */
void phrase_step_slot(const Cluster *cluster, Slot slot, Text *out);
/* "a", "a and b", or with more than `most`, "a, b and 3 more". `index` is that of the name in a
 * list of `count`: call it for each in turn. */
void phrase_listed(const char *name, int index, int count, int most, Text *out);
/* Likewise, the nodes whose fates have one of these bits. Returns their number. */
int phrase_nodes(const Cluster *cluster, const unsigned *fates, unsigned bits, int most, Text *out);

/* "gpu-operator, uniform, zone z1, pool serving, cost 32.8": only what is set. */
void phrase_node(const Cluster *cluster, const Node *node, Text *out);
/* "the starts and the model", for bits of Assumed. */
void phrase_assumed(unsigned assumed, Text *out);
/* "cpu 2, memory 16Gi". */
void phrase_amounts(const Cluster *cluster, int amounts, Text *out);
/* What a node or a quota has left: "cpu 3.5 of 48", `between`, and so on. */
void phrase_room(const Board *board, Cap cap, int domain, const char *between, Text *out);
/* "a job, ends within 1h 30m", "retired" or "to be resized to 3g.40gb"; or nothing. */
void phrase_workload(const Cluster *cluster, int workload, Text *out);
/* "max_per_node 1, priority 100, only_on serving": only what is set. */
void phrase_service(const Cluster *cluster, const Service *service, Text *out);
/* "GPU 0: 1 x 7g.80gb; GPUs 1-3: 2 x 3g.40gb", for a repartition step. */
void phrase_layout(const Cluster *cluster, const Schedule *schedule, const Step *step, Text *out);
/* "chat moves to node-b, old is removed and run-7 ends", for what leaves the node of a repartition
 * step before it; or nothing. */
void phrase_departures(const Cluster *cluster, const Schedule *schedule,
                       const Departures *departures, const Step *step, int most, Text *out);
/* The nodes that steps `first` to `end` - 1 maintain. Returns their number. */
int phrase_maintained(const Cluster *cluster, const Schedule *schedule, int first, int end,
                      int most, Text *out);

/* The rest are whole sentences. notes.h has those that name nodes and services. */

/* "Drain not complete. initial, exact: the best it can do. Limits: at most 2 waves."
 * `failed` is what the plan recovers from, or NULL. */
void phrase_heading(const Plan *plan, const char *failed, Text *out);
/* What a figure counts. */
const char *phrase_metric(Metric metric);
/* "2 placements and 7 moves", from the number of steps of each action. */
void phrase_step_counts(const int steps[ACTION_COUNT], Text *out);
/* What the plan leaves unmet, what it achieves, and at what price. */
void phrase_summary(const Plan *plan, Text *out);
/* What its status means: the reason, the bound and what downtime would gain. */
void phrase_status(const Plan *plan, Text *out);
/* The limits that it was made under; nothing if there were none. */
void phrase_limits(const PlanOptions *options, Text *out);
/* What an estimate rests on. */
void phrase_rates(const Timing *timing, Text *out);
/* The same, and also for the steps of nodes and the waits that this plan has. */
void phrase_plan_rates(const Plan *plan, Text *out);

#endif
