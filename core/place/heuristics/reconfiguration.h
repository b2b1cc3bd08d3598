/* The rules' reconfiguration: everything is packed anew, on the least utilised GPUs. */
#ifndef CORE_PLACE_HEURISTICS_RECONFIGURATION_H
#define CORE_PLACE_HEURISTICS_RECONFIGURATION_H

#include "core/place/heuristics/greedy.h"

/* Repacks the GPUs of each model by themselves. Where the rules cannot fit a model's workloads on
 * all its open GPUs, they stay as they are; that model is returned, or else NULL. */
const GpuModel *reconfiguration_repack(Greedy *greedy);

#endif
