/* Where a plan ends, as a file for NVIDIA's mig-parted with one config for each node. */
#ifndef CORE_IO_WRITE_MIG_PARTED_H
#define CORE_IO_WRITE_MIG_PARTED_H

#include "core/plan/plan.h"

/* Fails with ERROR_INPUT, adding nothing, for a cluster without GPUs. */
bool mig_parted_write(const Cluster *cluster, const Plan *plan, Text *out, Error *error);

#endif
