/* Puts steps into waves under every rule: the limits and budgets of services, groups, jobs and
 * static nodes. It goes wave by wave on a board, and takes each step as soon as that is allowed. */
#ifndef CORE_MIGRATE_SEQUENCER_H
#define CORE_MIGRATE_SEQUENCER_H

#include "core/migrate/request.h"

/* Each workload's steps must be in order, and each member of a group must have the same actions. A
 * step that takes slices for a while must come before those that take them later. A move of a
 * workload that may only restart becomes a stop and a start. Where steps wait for each other in a
 * circle, it stages a workload, or stops one if that is allowed. */
Migration sequencer_run(const SequenceRequest *request, const Schedule *wanted);

#endif
