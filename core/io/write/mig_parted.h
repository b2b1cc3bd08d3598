/* Where a plan ends, as a file for NVIDIA's mig-parted with one config for each node. */
#ifndef CORE_IO_WRITE_MIG_PARTED_H
#define CORE_IO_WRITE_MIG_PARTED_H

#include "core/io/export.h"

/* Fails with ERROR_INPUT, adding nothing, for a cluster without GPUs. */
bool mig_parted_write(const Report *report, Text *out, Error *error);

#endif
