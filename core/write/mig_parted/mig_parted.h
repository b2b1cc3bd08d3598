/* Where a plan ends, as a file for NVIDIA's mig-parted with one config for each node. */
#ifndef CORE_WRITE_MIG_PARTED_MIG_PARTED_H
#define CORE_WRITE_MIG_PARTED_MIG_PARTED_H

#include "core/write/report/report.h"

/* Both fail with ERROR_INPUT, adding nothing, if no node can be given a config. */
bool mig_parted_write(const Report *report, Text *out, Error *error);
/* The same inside a ConfigMap for the GPU Operator, with the labels to set. */
bool mig_parted_write_config_map(const Report *report, Text *out, Error *error);

#endif
