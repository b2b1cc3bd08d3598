/* What a cluster and all its copies share: strings, GPU models and workloads' needs. It only
 * grows, so indices into it and its strings and models stay valid while any of the copies lives. */
#ifndef CORE_MODEL_REGISTRY_H
#define CORE_MODEL_REGISTRY_H

#include <stdint.h>

#include "core/base/arena.h"
#include "core/base/keymap.h"
#include "core/model/gpu_model.h"
#include "core/model/sizing.h"

enum { REGISTRY_MAX_MODELS = 64 };

/* Bit n stands for the registry's model n. */
typedef uint64_t ModelSet;

/* What a workload asks for. Workloads with one need are interchangeable. */
typedef struct {
    const char *profile; /* a canonical name, or NULL to size it from `llm` on each model */
    Llm llm;
    ModelSet models; /* the only models it may run on; 0 for any */
    /* Filled in by the registry: the profile's index on each model, or -1. */
    signed char profile_on[REGISTRY_MAX_MODELS];
} Need;

typedef struct {
    const GpuModel *models[REGISTRY_MAX_MODELS];
    int model_count;
    Need *needs; /* moves when a need is added */
    int need_count;

    int need_capacity;
    KeyMap need_index;
    Arena arena;
    int references;
} Registry;

Registry *registry_new(void);
Registry *registry_retain(Registry *registry);
void registry_release(Registry *registry);

/* A copy that lives as long as the registry; NULL gives NULL. */
const char *registry_string(Registry *registry, const char *string);

/* The index of a catalog model, added if new; -1 if the registry is full. */
int registry_add_model(Registry *registry, const GpuModel *model);
/* Copies a user's model that passed model_complete, strings too; -1 if the registry is full. */
int registry_define_model(Registry *registry, const GpuModel *model);
/* The index of the model that a user's word names: a defined one first, else one from the catalog,
 * added if new. -1 if there is none, or no room. */
int registry_find_model(Registry *registry, const char *typed);

/* Whether any of these models has a profile of that canonical name. */
bool registry_offers(const Registry *registry, ModelSet models, const char *profile);

/* The index of the need with this profile, llm and models, added if new. Copies the name. */
int registry_add_need(Registry *registry, const Need *need);

#endif
