/* What the dumps say about a cluster, in no format's terms. Importers fill it in; build.h checks
 * it. Every string in it is static or comes from survey_string. */
#ifndef CORE_IO_IMPORT_INVENTORY_INVENTORY_H
#define CORE_IO_IMPORT_INVENTORY_INVENTORY_H

#include "core/base/arena.h"
#include "core/io/import/inventory/dump_commands.h"
#include "core/io/import/inventory/note_list.h"
#include "core/io/import/inventory/options.h"
#include "core/io/import/inventory/profile_table.h"
#include "core/io/text/faults.h"

enum {
    SURVEY_UNKNOWN = -1,
    SURVEY_MAX_NODE_GPUS = 256,
};

typedef enum {
    USE_UNSEEN, /* unless it has instances, it may be free or busy */
    USE_MIG,    /* it has the instances listed, if any, and no others */
    USE_WHOLE,
} GpuUse;

/* An instance, or a wish for one. It has a profile or an ID, or both. */
typedef struct Sighting {
    struct Sighting *next;
    FileLine origin;
    const char *owner;   /* a pod, or NULL */
    const char *scope;   /* the owner's namespace, or NULL */
    const char *label;   /* tells an instance with no owner from others on its GPU, or NULL */
    const char *profile; /* canonical, or NULL */
    int id;              /* or PROFILE_NO_ID */
    int start;           /* SURVEY_UNKNOWN to have one chosen */
    int size;            /* or SURVEY_UNKNOWN */
} Sighting;

typedef struct {
    FileLine origin;
    GpuUse use;
    const char *uuid;    /* or NULL */
    const char *product; /* as the driver names it, or NULL */
    const Table *table;  /* or NULL */
    const char *doubt;   /* why it must be cordoned, or NULL */
    Sighting *instances;
    int model; /* in the registry, once identified */
} SurveyGpu;

typedef struct {
    const char *name;
    FileLine origin;
    const char *unseen_advice; /* how else than by --assume-free to show that a GPU is free */
    bool lists_all_gpus;       /* so --gpus does not apply */
    SurveyGpu *gpus;
    int gpu_count;
    int gpu_capacity;
} SurveyNode;

/* Start from its options and faults, and release it with survey_free. */
typedef struct {
    const ImportOptions *options;
    Faults *faults;
    Remarks remarks;

    SurveyNode **nodes;
    int node_count;
    int node_capacity;
    Sighting *pending;
    int pending_count;
    int pending_capacity;

    int gpu_count;
    int workload_count;
    KeyMap node_index;
    const Table **tables;
    int table_count;
    int table_capacity;
    KeyMap table_index;
    Arena arena;
} Survey;

/* A copy that is fit to be a name in a scenario, or NULL for NULL or blanks. */
const char *survey_string(Survey *survey, const char *text);
/* The canonical name, or NULL if the text is no profile's. */
const char *survey_profile(Survey *survey, const char *text);
/* A lasting copy, shared among equal tables; NULL for an empty one. */
const Table *survey_table(Survey *survey, const Table *table);

/* The node of that name, added if new. Its address is stable. */
SurveyNode *survey_node(Survey *survey, const char *name, FileLine origin);
/* The node of that name, or NULL. */
SurveyNode *survey_find_node(const Survey *survey, const char *name);
/* A copy that is fit to be the name of a node. */
const char *survey_node_name(Survey *survey, const char *text);
/* A name for a node that only its file identifies, unlike any node's so far. */
const char *survey_name_after_file(Survey *survey, const char *path);

/* The GPU with this number, added if new along with those before it. Its address lasts until the
 * node next grows. NULL, with a fault, past a limit. */
SurveyGpu *survey_gpu(Survey *survey, SurveyNode *node, int index, FileLine origin);
/* Likewise for a format that has no numbers: GPUs are numbered as they appear, with a remark. */
SurveyGpu *survey_gpu_by_uuid(Survey *survey, SurveyNode *node, const char *uuid, FileLine origin);
/* The number of the GPU with this UUID, which may be NULL, or SURVEY_UNKNOWN. */
int survey_find_uuid(const SurveyNode *node, const char *uuid);
/* "node-a/3", for messages. */
Excerpt survey_gpu_name(const SurveyNode *node, const SurveyGpu *gpu);

/* A sighting with nothing known but its origin. */
Sighting survey_sighting(FileLine origin);
void survey_add_instance(Survey *survey, SurveyGpu *gpu, Sighting instance);
/* A wish has an owner and a profile. */
void survey_add_pending(Survey *survey, Sighting wish);
/* The GPU's instance at this start, or NULL. */
Sighting *survey_find_instance(const SurveyGpu *gpu, int start);

void survey_free(Survey *survey);

#endif
