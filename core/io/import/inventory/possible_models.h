/* The catalog's models that a GPU could be, going by what was seen on it. */
#ifndef CORE_IO_IMPORT_INVENTORY_POSSIBLE_MODELS_H
#define CORE_IO_IMPORT_INVENTORY_POSSIBLE_MODELS_H

#include "core/io/import/inventory/inventory.h"

/* Bit n stands for catalog_model(n). */
typedef uint64_t Candidates;

/* The sighting's profile on this model, by any of its names or else by ID, or NULL. */
const Profile *candidates_profile(const GpuModel *model, const Sighting *instance);

/* Those with this name or product name, which may be NULL. */
Candidates candidates_named(const char *product);
/* Those that have the GPU's instances and agree with its table. Without `renamed`, a profile must
 * have the very name that was seen. */
Candidates candidates_fitting(const SurveyGpu *gpu, bool renamed);
bool candidates_include(Candidates candidates, const GpuModel *model);

/* Of a set that is not empty, the one about which most is known. */
const GpuModel *candidates_best(Candidates candidates);
/* Whether all have the same slices, and the GPU's instances are named and equally large on all. */
bool candidates_interchangeable(Candidates candidates, const SurveyGpu *gpu);
/* Adds "A30, H100-80GB or H800-80GB", leaving out `except`, which may be NULL. */
void candidates_list(Candidates candidates, const GpuModel *except, Text *out);

#endif
