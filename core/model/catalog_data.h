/* The table behind catalog.h. */
#ifndef CORE_MODEL_CATALOG_DATA_H
#define CORE_MODEL_CATALOG_DATA_H

#include "core/model/gpu_model.h"

enum { CATALOG_MAX_MODELS = 64 };

extern const GpuModel catalog_data[];
extern const int catalog_data_count;

#endif
