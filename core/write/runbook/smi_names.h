/* How the runbook and the script name things to nvidia-smi. */
#ifndef CORE_WRITE_RUNBOOK_SMI_NAMES_H
#define CORE_WRITE_RUNBOOK_SMI_NAMES_H

#include "core/plan/plan.h"

/* Fails with ERROR_INPUT if a GPU that the plan touches has a UUID that a shell could take for
 * anything but one plain word. */
bool smi_check_uuids(const Cluster *cluster, const Plan *plan, Error *error);

/* Adds what follows -i: the GPU's UUID if it is known, since its index may not be nvidia-smi's. */
void smi_add_gpu(const Cluster *cluster, int gpu, Text *out);

/* Whether the profile's ID can be relied on, or must be read from -lgip. */
bool smi_knows_id(const GpuModel *model, const Profile *profile);
/* Adds that ID, or else the word "ID". */
void smi_add_id(const GpuModel *model, const Profile *profile, Text *out);

#endif
