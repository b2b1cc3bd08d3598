/* Operations as the arguments of commands and hooks. Each function adds a space before each word.
 */
#ifndef CORE_WRITE_SHELL_ARGUMENTS_H
#define CORE_WRITE_SHELL_ARGUMENTS_H

#include "core/operations/operations.h"

/* Fails with ERROR_INPUT if a GPU that the plan touches has a UUID that a shell could take for
 * anything but one plain word. The others rely on this check. */
bool arguments_check_uuids(const Cluster *cluster, const Plan *plan, Error *error);

/* What follows nvidia-smi -i: the GPU's UUID if it is known, since its index may be another. */
void arguments_add_gpu(const Cluster *cluster, int gpu, Text *out);
/* NODE GPU. */
void arguments_add_node_and_gpu(const Cluster *cluster, int gpu, Text *out);
/* NODE GPU START PROFILE. */
void arguments_add_instance(const Cluster *cluster, const Operation *operation, Text *out);
/* NAME NODE GPU START PROFILE. */
void arguments_add_workload(const Cluster *cluster, const Operation *operation, Text *out);

/* The ID of its profile, or PROFILE_NO_ID if that must be read from nvidia-smi mig -lgip. */
int arguments_profile_id(const Cluster *cluster, const Operation *operation);
/* "1c.3g.40gb,2c.3g.40gb", for nvidia-smi mig -cci. False, adding nothing, unless it is split. */
bool arguments_add_split(const Cluster *cluster, const Operation *operation, Text *out);

/* GPU:START:PROFILE for each instance that a task starts in, with `separator` between them. */
void arguments_add_slots(const Operations *list, const Task *task, char separator, Text *out);
/* A GPU's instances, idle ones too, as START:PROFILE with spaces between. It is not quoted. */
void arguments_add_layout(const Board *board, int gpu, Text *out);
/* '1g.10gb=4 3g.40gb=2': what the scheduler should offer after a repartition. */
void arguments_add_offer(const Operations *list, const Step *step, Text *out);

#endif
