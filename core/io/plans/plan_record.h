/* All that a plan's report is made from, as one scenario: the cluster, the plan as a saved plan,
 * and the rest under the key `x-report`. A plan's JSON carries it. */
#ifndef CORE_IO_PLANS_PLAN_RECORD_H
#define CORE_IO_PLANS_PLAN_RECORD_H

#include "core/io/yaml/value.h"
#include "core/plan/remedies.h"

/* Start from {0} and release it with plan_record_free. */
typedef struct {
    Cluster *cluster; /* with the nodes that the plan buys */
    Plan plan;
    Remedies remedies;
    Rooms rooms;
    Text assumed_changes;
} PlanRecord;

/* `remedies` and `assumed_changes` may be NULL. */
void plan_record_write(const Cluster *cluster, const Plan *plan, const Remedies *remedies,
                       const Rooms *rooms, const char *assumed_changes, Text *out);
/* Replays the plan and each room's. False after a fault, whose line is that in `text`. */
bool plan_record_read(Span text, PlanRecord *record, Faults *faults);
void plan_record_free(PlanRecord *record);

#endif
