/* The catalog's models that a GPU could be, given its instances and its profile table. */
#ifndef CORE_IO_IMPORT_INVENTORY_POSSIBLE_MODELS_H
#define CORE_IO_IMPORT_INVENTORY_POSSIBLE_MODELS_H

#include "core/io/import/inventory/inventory.h"

/* Bit n stands for catalog_model(n). */
typedef uint64_t PossibleModels;

/* The instance's profile on this model, found by any of its names or else by ID. NULL if none. */
const Profile *possible_models_profile(const GpuModel *model, const InstanceRecord *instance);

/* Those with this name or product name, which may be NULL. One that ends in "..." need only be the
 * beginning of a name. */
PossibleModels possible_models_named(const char *product);
/* Those that have the GPU's instances and agree with its table. Without `renamed`, a profile must
 * have exactly the name in the dump. */
PossibleModels possible_models_fitting(const InventoryGpu *gpu, bool renamed);
bool possible_models_include(PossibleModels possible, const GpuModel *model);

/* The model with the best evidence for its profile IDs. The set must not be empty. */
const GpuModel *possible_models_best(PossibleModels possible);
/* Whether all have the same slices, and the GPU's instances are named and equally large on all. */
bool possible_models_interchangeable(PossibleModels possible, const InventoryGpu *gpu);
/* Adds "A30, H100-80GB or H800-80GB", leaving out `except`, which may be NULL. */
void possible_models_list(PossibleModels possible, const GpuModel *except, Text *out);

/* The memory in the profile's name. The instance has up to 15% less. */
int possible_models_mib(const char *profile);

#endif
