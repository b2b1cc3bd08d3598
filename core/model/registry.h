/* What a cluster and all its copies share: strings, GPU models and workloads' needs. It only
 * grows, so indices into it and its strings and models stay valid while any of the copies lives. */
#ifndef CORE_MODEL_REGISTRY_H
#define CORE_MODEL_REGISTRY_H

#include <stdint.h>

#include "core/base/quantity.h"
#include "core/model/name_set.h"
#include "core/model/sizing.h"

enum { REGISTRY_MAX_MODELS = 64, NO_LABEL = 0, NO_LIST = 0, NO_AMOUNTS = 0 };

/* Bit n stands for the registry's model n. */
typedef uint64_t ModelSet;

/* What a workload asks for. Workloads with one need are interchangeable. */
typedef struct {
    const char *profile; /* a canonical name, or NULL to size it from `llm` on each model */
    Llm llm;
    ModelSet models; /* the only cards it may run on; 0 for any */
    ModelSet keeps;  /* likewise: the card that a `whole` runs on. No file holds this. */
    /* Filled in by the registry: the profile's index on each model, or -1. */
    signed char profile_on[REGISTRY_MAX_MODELS];
} Need;

/* The only cards that it may run on; 0 for any. */
static inline ModelSet need_cards(const Need *need)
{
    return need->keeps ? need->keeps : need->models;
}

/* Names of GPUs, nodes, zones and pools, as labels. */
typedef struct {
    const int *labels;
    int count;
    bool has_slash; /* one of them may name a GPU */
} NameList;

/* So much of a resource: "cpu", "rdma/hca" or, in a quota, a profile. */
typedef struct {
    int name; /* a label */
    Quantity quantity;
    bool names_profile; /* filled in by the registry */
} Amount;

typedef struct {
    const Amount *items; /* each name once */
    int count;
} Amounts;

typedef struct {
    const GpuModel *models[REGISTRY_MAX_MODELS];
    int card_of[REGISTRY_MAX_MODELS]; /* the index of the same card in MODE_MIG */
    int model_count;
    Need *needs; /* moves when a need is added */
    int need_count;

    int need_capacity;
    KeyMap need_index;
    const char **labels;
    int label_count;
    int label_capacity;
    KeyMap label_index;
    NameList *lists;
    int list_count;
    int list_capacity;
    KeyMap list_index;
    KeyMap list_members;
    Amounts *amounts;
    int amounts_count;
    int amounts_capacity;
    KeyMap amounts_index;
    NameSet names[NAME_KINDS]; /* for short_names.h */
    bool names_known;          /* no string was added since those were filled */
    Arena arena;
    int references;
} Registry;

Registry *registry_new(void);
Registry *registry_retain(Registry *registry);
void registry_release(Registry *registry);

/* A copy that lives as long as the registry; NULL gives NULL. */
const char *registry_string(Registry *registry, const char *string);

/* A label is a number, above NO_LABEL, that stands for a name: of a zone, a pool or a group. The
 * first adds the name if it is new, and the second gives NO_LABEL instead. */
int registry_add_label(Registry *registry, const char *name);
int registry_find_label(const Registry *registry, const char *name);
const char *registry_label_name(const Registry *registry, int label);

/* The number, above NO_LIST, of the list of these labels, added if new. An empty one names nothing.
 */
int registry_add_list(Registry *registry, const int *labels, int count);
/* Valid until another list is added. */
const NameList *registry_list(const Registry *registry, int list);
bool registry_list_has(const Registry *registry, int list, int label);

/* The number, above NO_AMOUNTS, of these amounts in this order, added if new. */
int registry_add_amounts(Registry *registry, const Amount *items, int count);

/* NO_AMOUNTS has none. */
static inline Amounts registry_amounts(const Registry *registry, int amounts)
{
    return amounts == NO_AMOUNTS ? (Amounts){0} : registry->amounts[amounts - 1];
}

/* The index of a catalog model, added if new; -1 if the registry is full. */
int registry_add_model(Registry *registry, const GpuModel *model);
/* Copies a user's model that passed model_complete, strings too; -1 if the registry is full. */
int registry_define_model(Registry *registry, const GpuModel *model);
/* The index of the model that a user's word names: a defined one first, else one from the catalog,
 * added if new. -1 if there is none, or no room. */
int registry_find_model(Registry *registry, const char *typed);

/* The index of a model's card in another mode, added if new; -1 if the registry is full. */
int registry_model_in_mode(Registry *registry, int model, GpuMode mode);

/* Whether any of these models has a profile of that canonical name. */
bool registry_offers(const Registry *registry, ModelSet models, const char *profile);

/* The index of the need with these fields, added if new. Copies the name. */
int registry_add_need(Registry *registry, const Need *need);

#endif
