/* Finds an order in which wanted steps are legal under every rule. */
#ifndef CORE_MIGRATE_SEQUENCE_H
#define CORE_MIGRATE_SEQUENCE_H

#include "core/migrate/request.h"

typedef struct {
    const Problem *problem;
    const Schedule *wanted;
    Work work;
    bool keep_waves;  /* no step comes earlier than the wave that it has */
    bool early_waits; /* otherwise all that needs no job to end comes first */
} SequenceRequest;

/* Each workload's steps must be in order, and a step that takes slices for a while must come before
 * those that take them later. A move of a workload that may only restart becomes a stop and a
 * start. Where steps wait for each other in a circle, it stages a workload, or stops one if that is
 * allowed. It leaves out the steps that it finds no way or no work for, and lists their workloads
 * as stuck. Of the limits it minds only max_parallel, and that only with keep_waves. */
Migration sequence_steps(const SequenceRequest *request);

#endif
