/* A plan as its JSON gives it, without its cluster: enough to compare a dump with. */
#ifndef CORE_VERIFY_PLANNED_H
#define CORE_VERIFY_PLANNED_H

#include "core/problem/schedule.h"

typedef struct {
    const char *name;
    const char **uuids; /* by GPU; each may be NULL */
    int uuid_count;
    bool counts_only; /* the plan does not know, or cannot choose, its instances' GPUs and starts */
    bool drained;
    bool freed;
    int *drained_gpus; /* by their numbers, where only some are */
    int drained_gpu_count;
} PlannedNode;

typedef struct {
    int node; /* NO_NODE if there is no instance */
    int gpu;  /* on the node */
    int start;
    const char *profile;
} PlannedSlot;

typedef struct {
    const char *name;
    const char *service; /* or NULL */
    bool job;
    bool left_pending;
    PlannedSlot at; /* before the first step */
} PlannedWorkload;

typedef struct {
    int wave;
    StepAction action;
    int workload; /* or NO_WORKLOAD */
    int node;     /* or NO_NODE */
    PlannedSlot from;
    PlannedSlot to;
    const char **profiles; /* of the instances that a repartition makes */
    int profile_count;
} PlannedStep;

/* Release it with planned_free. The steps are in order, and their waves count up from 1. */
typedef struct {
    const char *summary; /* or NULL */
    bool falls_short;    /* as plan_falls_short */
    PlannedNode *nodes;
    PlannedWorkload *workloads;
    PlannedStep *steps;
    int node_count;
    int workload_count;
    int step_count;
    KeyMap node_index;
    KeyMap workload_index;
    Arena arena;
} Planned;

/* Fails with ERROR_INPUT and "file:line: fault; fix" lines, leaving nothing to free. */
bool planned_parse(const char *path, const char *bytes, size_t length, Planned *planned,
                   Error *error);
void planned_free(Planned *planned);

#endif
