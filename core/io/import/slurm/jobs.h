/* Slurm's running and queued jobs. Each is named "ID/NAME", and an array's task "ID_TASK/NAME". */
#ifndef CORE_IO_IMPORT_SLURM_JOBS_H
#define CORE_IO_IMPORT_SLURM_JOBS_H

#include "core/io/import/inventory/inventory.h"
#include "core/io/import/slurm/records.h"

/* The nodes must have their instances. False if some running job does not say what it holds. */
bool slurm_add_jobs(const SlurmRecords *records, Inventory *inventory);

#endif
