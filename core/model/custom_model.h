/* A GPU model that a user defines. */
#ifndef CORE_MODEL_CUSTOM_MODEL_H
#define CORE_MODEL_CUSTOM_MODEL_H

#include "core/model/gpu_model.h"

/* Finishes a user's model whose name, compute, memory, unit and profiles are set: checks it, sorts
 * the profiles, orders their starts and derives the rest. Fails with ERROR_INPUT. */
bool model_complete(GpuModel *model, Error *error);

#endif
