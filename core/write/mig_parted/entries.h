/* The entries of one node's mig-parted config. */
#ifndef CORE_WRITE_MIG_PARTED_ENTRIES_H
#define CORE_WRITE_MIG_PARTED_ENTRIES_H

#include "core/problem/schedule.h"

/* What mig-parted knows of a GPU. It has no padding, so equal contents have equal bytes. */
typedef struct {
    unsigned char model;
    bool enabled;
    bool left_out; /* no entry names it, so mig-parted leaves it alone */
    /* By profile: its whole instances, and then its compute instances of each size. */
    unsigned char count[MODEL_MAX_PROFILES][1 + SPLIT_MAX_SLICES];
} GpuContents;

/* Idle instances count too. */
GpuContents entries_contents(const Board *board, int gpu);
bool entries_are_empty(const GpuContents *contents);

/* Adds lines that are indented by four. GPUs with equal contents share an entry. */
void entries_add(const Cluster *cluster, const GpuContents *contents, int count, Text *out);
/* The same for the layout that a repartition step makes. */
void entries_add_repartition(const Cluster *cluster, const Schedule *schedule, const Step *step,
                             Text *out);

#endif
