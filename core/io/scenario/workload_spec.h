/* The items of a scenario's `workloads`. They are parsed one at a time and added to the cluster
 * later, since the nodes may follow them in the file. */
#ifndef CORE_IO_SCENARIO_WORKLOAD_SPEC_H
#define CORE_IO_SCENARIO_WORKLOAD_SPEC_H

#include "core/io/scenario/reader.h"

enum {
    SPEC_NOT_GIVEN = -1,
    SPECS_MAX_NAME_BYTES = 100 * 1000 * 1000, /* in total, with each replica counted */
};

/* Rare fields, kept apart to save memory. */
typedef struct {
    Llm llm;
    const char **models;
    int model_count;
    bool has_load_seconds;
    double load_seconds;
} SpecDetail;

typedef struct {
    const char *name;
    const char *profile;      /* canonical, or NULL if it has an llm */
    const char *gpu;          /* or NULL */
    const SpecDetail *detail; /* or NULL */
    int line;
    int start;    /* or SPEC_NOT_GIVEN */
    int replicas; /* or SPEC_NOT_GIVEN */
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
