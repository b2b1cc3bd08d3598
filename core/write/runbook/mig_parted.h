/* Where a plan ends, as a file for NVIDIA's mig-parted with one config for each node. */
#ifndef CORE_WRITE_RUNBOOK_MIG_PARTED_H
#define CORE_WRITE_RUNBOOK_MIG_PARTED_H

#include "core/write/report/report.h"

/* Fails with ERROR_INPUT, adding nothing, for a cluster without GPUs. */
bool mig_parted_write(const Report *report, Text *out, Error *error);

#endif
