/* The items of a scenario's `workloads`. They are read one by one as they stream past, and join the
 * cluster later, since the nodes may follow them in the file. */
#ifndef CORE_IO_SCENARIO_WORKLOAD_SPEC_H
#define CORE_IO_SCENARIO_WORKLOAD_SPEC_H

#include "core/io/scenario/reader.h"

enum {
    ENTRY_NOT_GIVEN = -1,
    ENTRIES_MAX_NAME_BYTES = 100 * 1000 * 1000, /* which replicas could otherwise multiply */
};

/* What few workloads have. */
typedef struct {
    Llm llm;
    const char **models;
    int model_count;
    bool has_load_seconds;
    double load_seconds;
} EntryDetail;

typedef struct {
    const char *name;
    const char *profile;       /* canonical, or NULL if it has an llm */
    const char *gpu;           /* or NULL */
    const EntryDetail *detail; /* or NULL */
    int line;
    int start;    /* or ENTRY_NOT_GIVEN */
    int replicas; /* or ENTRY_NOT_GIVEN */
    bool pinned;
    bool start_assumed;
} Entry;

/* Start from {0} and release it with entries_free. */
typedef struct {
    Entry *items;
    int count;
    int capacity;
    int workloads; /* with replicas counted */
    size_t name_bytes;
    bool over_limit;
    Arena strings;
} Entries;

/* Adds the item, or its faults. */
void entries_read(Entries *entries, Reader *reader, const Value *item);
void entries_free(Entries *entries);

#endif
