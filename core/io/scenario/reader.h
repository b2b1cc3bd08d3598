/* The parts of the scenario reader, and the state that they share. When a function that takes it
 * fails, there is a fault in it that says why. */
#ifndef CORE_IO_SCENARIO_READER_H
#define CORE_IO_SCENARIO_READER_H

#include "core/io/yaml/value.h"
#include "core/model/area.h"
#include "core/model/profile_name.h"

typedef struct {
    Cluster *cluster;
    Faults *faults;
    Text *notes; /* or NULL */

    /* Refused names stay in these, so that using one does not cause a second fault. */
    KeyMap model_lines; /* of the models that the file defines */
    KeyMap node_index;  /* by name: the node, or NODE_REFUSED */
    KeyMap label_kinds; /* by the name of a zone or a pool: its AreaKind */
    KeyMap service_index;
    KeyMap quota_index;
    bool nodes_unknown; /* the list is missing, or some name in it was lost to a fault */
    bool services_unknown;
    bool quotas_unknown;

    KeyMap resolved_lists; /* by an only_on list as typed */
    KeyMap noted;          /* subjects that have a note */
} ScenarioReader;

enum { NODE_REFUSED = CLUSTER_MAX_GPUS };

/* Frees all but the cluster. */
void reader_free(ScenarioReader *reader);

/* Reads free text, such as a scheduler's message, as a label. NO_LABEL for NULL or after a fault.
 */
int reader_message(ScenarioReader *reader, const Value *value);
/* Reads a valid name. */
bool reader_name(ScenarioReader *reader, const Value *value, const char **name);
/* The same as a label. NO_LABEL for NULL, or after a fault. */
int reader_label(ScenarioReader *reader, const Value *value);
/* True the first time for each subject, and for only a few subjects. */
bool reader_needs_note(ScenarioReader *reader, const void *subject, size_t length);

/* The top-level `models`, which may be NULL. */
void reader_define_models(ScenarioReader *reader, const Value *models);
/* The registry's index of the model with that name, or -1. */
int reader_find_model(ScenarioReader *reader, const char *name, int line);

/* The largest `start` that is read. The rules have the real bounds. */
enum { READER_MAX_START = 9999 };

/* Turns a GPU's MIG off, for a `whole` on it. One in the top-level list `whole` stays as it is. */
void reader_turn_mig_off(ScenarioReader *reader, int gpu, int line);
/* Checks only that it has the form of a profile's name. */
bool reader_profile_name(ScenarioReader *reader, const Value *value, ProfileName *name);
/* The name that one of these models gives the profile, which may be known by an older one; or else
 * `name` itself, if any model at all has it. NULL after a fault. */
const char *reader_resolve_profile(ScenarioReader *reader, const char *name, ModelSet models,
                                   int line);
/* Whether a model in the registry or in the catalog has it. */
bool reader_knows_profile(const ScenarioReader *reader, const char *name);
/* Adds "did you mean ...?", with the profiles that these models have. */
void reader_advise_profile(const ScenarioReader *reader, const char *name, ModelSet models,
                           Text *out);

/* Adds the GPUs of an item of `nodes` to a total, so that too many are refused before the rest of
 * the file is read. False after that fault. */
bool reader_count_gpus(ScenarioReader *reader, const Value *node, int *total);
/* `nodes` and the top-level `model` and `manager` may be NULL. */
void reader_add_nodes(ScenarioReader *reader, const Value *nodes, const Value *default_model,
                      const Value *default_manager);

/* Call it once the nodes are added, and before the rest. It refuses each name that could mean two
 * things. `lines` is by node. */
void reader_index_areas(ScenarioReader *reader, const int *lines);

/* The GPU that "node-a/3" stands for, or the name of a node with one GPU. NO_GPU after a fault. */
int reader_find_gpu(ScenarioReader *reader, const char *name, int line);

/* Reads a list of names, or just one, and calls `mark` for each GPU in them. NULL names none. */
void reader_mark_gpus(ScenarioReader *reader, const Value *names, void (*mark)(Gpu *gpu));

/* An only_on list is read in two steps, since the nodes may follow it in the file. The first gives
 * the names as typed, and the second checks them. Both give a list in the registry, or NO_LIST if
 * they are given none. */
int reader_read_list(ScenarioReader *reader, const Value *names);
int reader_resolve_list(ScenarioReader *reader, int typed, int line);

/* Likewise for kept_off. */
KeptOff reader_read_kept_off(ScenarioReader *reader, const Value *map);
KeptOff reader_resolve_kept_off(ScenarioReader *reader, KeptOff typed, int line);

/* Amounts in the registry, or NO_AMOUNTS for NULL. */
int reader_resources(ScenarioReader *reader, const Value *map);
int reader_requests(ScenarioReader *reader, const Value *map);
/* Adds the top-level `quotas`, which may be NULL. */
void reader_add_quotas(ScenarioReader *reader, const Value *quotas);
/* The quotas that a list from reader_read_list names. */
QuotaSet reader_resolve_quotas(ScenarioReader *reader, int typed, int line);

/* Adds the top-level `services`, which may be NULL, to a cluster that has all its nodes. */
void reader_add_services(ScenarioReader *reader, const Value *services);
/* Adds a service without limits, unless there is one of that name. */
void reader_make_service(ScenarioReader *reader, const char *name);
/* NO_SERVICE after a fault. */
int reader_find_service(ScenarioReader *reader, const char *name, int line);
/* A service's or a workload's. NULL leaves the result alone. */
void reader_priority(ScenarioReader *reader, const Value *value, int *priority);

#endif
