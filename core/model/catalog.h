/* The built-in GPU models. Every pointer returned is to static data. */
#ifndef CORE_MODEL_CATALOG_H
#define CORE_MODEL_CATALOG_H

#include "core/model/gpu_model.h"

enum { CATALOG_MAX_MODELS = 64 };

extern const GpuModel catalog_data[];
extern const int catalog_data_count;

int catalog_count(void);
const GpuModel *catalog_model(int index);

/* Stands for any card that cannot do MIG, so that a node's GPU numbers stay right. It has no
 * profiles, and catalog_model does not list it. */
const GpuModel *catalog_non_mig(void);

/* Whether `typed` is the model's name or one of its product names. Letter case, a leading "NVIDIA"
 * and the choice of space, hyphen or underscore do not matter; a part of a name never matches. */
bool catalog_matches(const GpuModel *model, const char *typed);
/* The model of that name, else the first with that product name, else NULL. Two models share a
 * product name where drivers name its profiles differently. */
const GpuModel *catalog_find(const char *typed);
/* The models that someone could mean by `typed`: only the one if it is a model's own name, and else
 * all with that product name or of that family, such as the four of "H100". Fills `models` in the
 * catalog's order and returns their number. */
int catalog_find_all(const char *typed, const GpuModel *models[CATALOG_MAX_MODELS]);
/* The model on which a canonical profile name takes the fewest slices, or NULL if none has it. */
const GpuModel *catalog_find_profile(const char *profile);

#endif
