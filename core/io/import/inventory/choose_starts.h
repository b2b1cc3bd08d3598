/* Starts for instances whose source gives none. */
#ifndef CORE_IO_IMPORT_INVENTORY_CHOOSE_STARTS_H
#define CORE_IO_IMPORT_INVENTORY_CHOOSE_STARTS_H

#include "core/model/gpu_model.h"

/* Finds starts at which all these profiles of the model fit on an empty GPU, trying the preferred
 * ones first. False only if there are none. */
bool choose_starts(const GpuModel *model, const Profile *const *profiles, int count, int *starts);

/* The starts that GPU instance IDs suggest. Some GPUs number their halves the other way round, so
 * that is tried second. False if neither reading is legal. */
bool choose_starts_by_id(const GpuModel *model, const Profile *const *profiles, const int *ids,
                         int count, int *starts);

#endif
