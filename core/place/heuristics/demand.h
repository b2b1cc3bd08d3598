/* The paper's least number of GPUs for a set of workloads. */
#ifndef CORE_PLACE_HEURISTICS_DEMAND_H
#define CORE_PLACE_HEURISTICS_DEMAND_H

#include "core/model/rules.h"

/* Start from {0}. */
typedef struct {
    int compute;
    int memory;
    int loners; /* instances that cannot share a GPU with each other */
} Demand;

static inline Demand demand_of(const Profile *profile)
{
    return (Demand){profile->compute, profile->memory,
                    !rules_media_compatible(profile->media, profile->media)};
}

static inline void demand_add(Demand *sum, Demand more)
{
    sum->compute += more.compute;
    sum->memory += more.memory;
    sum->loners += more.loners;
}

/* On GPUs with this many slices of each kind. */
static inline int demand_gpus(Demand demand, int compute, int memory)
{
    return max_int(demand.loners, max_int((demand.compute + compute - 1) / compute,
                                          (demand.memory + memory - 1) / memory));
}

#endif
