/* Slurm's nodes, with their instances, and the jobs on them. */
#ifndef CORE_IO_IMPORT_SLURM_SLURM_H
#define CORE_IO_IMPORT_SLURM_SLURM_H

#include "core/io/import/slurm/records.h"

/* Call it once every file is read. Instances that nvidia-smi gave a node are kept. */
void slurm_finish(const SlurmRecords *records, Inventory *inventory);

#endif
