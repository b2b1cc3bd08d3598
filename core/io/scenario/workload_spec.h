/* The items of a scenario's `workloads`. Each joins the cluster as it is read, pending and in no
 * service. What it names is looked up later, since the nodes may follow it in the file. */
#ifndef CORE_IO_SCENARIO_WORKLOAD_SPEC_H
#define CORE_IO_SCENARIO_WORKLOAD_SPEC_H

#include "core/io/scenario/reader.h"

enum {
    SPEC_NOT_GIVEN = -1,
    NO_NEED = -1,
    SPECS_MAX_NAME_BYTES = 100 * 1000 * 1000, /* in total, with each replica counted */
};

/* Rare fields, kept apart to save memory. */
typedef struct {
    int replicas;       /* or SPEC_NOT_GIVEN */
    const char *name;   /* with `replicas` */
    bool makes_service; /* of that name */
    int only_on;        /* as typed */
    int only_on_line;
    KeptOff kept_off; /* likewise */
    int kept_off_line;
    int quotas; /* likewise */
    int quota_line;
    const char **models;
    int model_count;
    int resize_to;   /* a need, as typed */
    int resize_line; /* 0 if there is no resize */
} SpecDetail;

#define SPEC_NO_DETAIL ((SpecDetail){.replicas = SPEC_NOT_GIVEN})

/* Its labels are those of WorkloadSpecs.names. A file may have millions of these. */
typedef struct {
    int line;
    int need;    /* as typed, and for any model */
    int service; /* a label, or NO_LABEL */
    int service_line;
    int node;      /* a label: "node-a" of "node-a/3"; NO_LABEL if it is pending */
    int16_t start; /* if it is not pending */
    int8_t gpu;    /* the 3 of "node-a/3"; SPEC_NOT_GIVEN if `node` is all that was typed */
    bool has_detail;
} WorkloadSpec;

/* Start from {0} and release it with workload_specs_free. */
typedef struct {
    WorkloadSpec *items;
    int count;
    int capacity;
    SpecDetail *details; /* of the items that have one, in order */
    int detail_count;
    int detail_capacity;
    Registry *names; /* NULL until an item is read */
    KeyMap needs;    /* by profile, as typed and by its canonical name */
    Text last_node;  /* most items name the same as the one before */
    int last_label;
    size_t name_bytes;
    bool over_limit;
} WorkloadSpecs;

/* Adds the item, or its faults. */
void workload_specs_read(WorkloadSpecs *specs, ScenarioReader *reader, const Value *item);
/* Leaves it {0}. */
void workload_specs_free(WorkloadSpecs *specs);

/* The workloads that an item stands for. */
static inline int workload_spec_count(const SpecDetail *detail)
{
    return detail->replicas == SPEC_NOT_GIVEN ? 1 : detail->replicas;
}

/* For a cluster that has all its GPUs and services. It refuses what board.h refuses, and empties
 * `specs`. */
void reader_add_workloads(ScenarioReader *reader, WorkloadSpecs *specs);

#endif
