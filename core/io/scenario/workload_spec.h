/* The items of a scenario's `workloads`. They are parsed one at a time and added to the cluster
 * later, since the nodes may follow them in the file. */
#ifndef CORE_IO_SCENARIO_WORKLOAD_SPEC_H
#define CORE_IO_SCENARIO_WORKLOAD_SPEC_H

#include "core/io/scenario/reader.h"

enum {
    SPEC_NOT_GIVEN = -1,
    SPECS_MAX_NAME_BYTES = 100 * 1000 * 1000, /* in total, with each replica counted */
};

/* One of the two is NULL. */
typedef struct {
    const char *profile; /* canonical */
    const Llm *llm;
} SpecSize;

/* Rare fields, kept apart to save memory. */
typedef struct {
    Workload workload; /* what WorkloadSpec lacks, with only_on as typed */
    int only_on_line;
    const char **models;
    int model_count;
    SpecSize resize_to;
    int resize_line; /* 0 if there is no resize */
} SpecDetail;

typedef struct {
    const char *name;
    SpecSize size;
    const char *gpu;     /* or NULL */
    const char *service; /* or NULL */
    const SpecDetail *detail;
    int line;
    int service_line;
    int start;          /* or SPEC_NOT_GIVEN */
    int replicas;       /* or SPEC_NOT_GIVEN */
    bool makes_service; /* of its own name, by `replicas` */
    bool pinned;
    bool start_assumed;
} WorkloadSpec;

/* Start from {0} and release it with workload_specs_free. */
typedef struct {
    WorkloadSpec *items;
    int count;
    int capacity;
    int workloads; /* with replicas counted */
    size_t name_bytes;
    bool over_limit;
    Arena strings;
} WorkloadSpecs;

/* Adds the item, or its faults. */
void workload_specs_read(WorkloadSpecs *specs, ScenarioReader *reader, const Value *item);
void workload_specs_free(WorkloadSpecs *specs);

#endif
