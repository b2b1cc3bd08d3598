/* Nodes, GPUs and workloads, and where each workload runs. They refer to each other by index.
 *
 * Whoever builds or edits a cluster keeps it legal (ask board.h), its names unique and its size
 * within the limits below; everything downstream relies on that. */
#ifndef CORE_MODEL_CLUSTER_H
#define CORE_MODEL_CLUSTER_H

#include "core/base/text.h"
#include "core/model/registry.h"

enum {
    CLUSTER_MAX_GPUS = 500000,
    CLUSTER_MAX_WORKLOADS = 2000000,
    CLUSTER_MAX_NAME = 512, /* bytes */
    NO_GPU = -1,
    NO_WORKLOAD = -1,
    NO_LIMIT = -1,
};

typedef struct {
    int gpu;   /* NO_GPU while pending */
    int start; /* as nvidia-smi prints it */
} Slot;

#define SLOT_PENDING ((Slot){NO_GPU, 0})

typedef struct {
    const char *name;
    int first_gpu;
    int gpu_count;
} Node;

typedef struct {
    int node;
    int model;        /* in the registry */
    bool cordoned;    /* takes nothing new */
    bool drained;     /* takes nothing new, and must be emptied */
    bool whole;       /* MIG is off: it holds no workloads and is left alone */
    const char *uuid; /* or NULL */
} Gpu;

typedef struct {
    const char *name;
    int need;           /* in the registry */
    bool pinned;        /* no plan moves it or, if it is pending, places it */
    bool start_assumed; /* its source gave no start, so one was chosen */
    bool has_load_seconds;
    double load_seconds;
} Workload;

/* Every string belongs to the registry: set them with registry_string. */
typedef struct {
    Registry *registry;
    const char *name;        /* or NULL */
    const char *description; /* or NULL */
    Node *nodes;
    Gpu *gpus;
    Workload *workloads;
    Slot *at; /* by workload. Any such array is called a placement. */
    int node_count;
    int gpu_count;
    int workload_count;
    ModelSet models_present; /* those that some GPU has */

    int node_capacity;
    int gpu_capacity;
    int workload_capacity;
    int at_capacity;
} Cluster;

/* The caller releases both with cluster_free, which also takes NULL. A copy shares only the
 * registry, so it costs a few memcpy calls. */
Cluster *cluster_new(void);
Cluster *cluster_copy(const Cluster *cluster);
void cluster_free(Cluster *cluster);

/* These copy the name and return the new index. A GPU joins the last node. */
int cluster_add_node(Cluster *cluster, const char *name);
int cluster_add_gpu(Cluster *cluster, int model);
int cluster_add_workload(Cluster *cluster, const char *name, int need, Slot at);
/* Later indices shift down. The workloads of a removed node become pending and unpinned. */
void cluster_remove_node(Cluster *cluster, int node);
void cluster_remove_workload(Cluster *cluster, int workload);

/* A copy of cluster->at, which the caller frees. */
Slot *cluster_copy_placement(const Cluster *cluster);
/* Makes a legal placement the cluster's own. A start that changes is no longer an assumed one. */
void cluster_apply(Cluster *cluster, const Slot *at);
/* Equal in everything that a scenario file holds, whichever registries they use. */
bool cluster_equal(const Cluster *a, const Cluster *b);
/* For each workload of `of`, the one of that name in `in`, or NO_WORKLOAD. The caller frees it. */
int *cluster_namesakes(const Cluster *of, const Cluster *in);

/* Linear searches, giving -1 for an unknown name. */
int cluster_find_node(const Cluster *cluster, const char *name);
int cluster_find_workload(const Cluster *cluster, const char *name);
/* The GPUs that "node-a" or "node-a/3" stands for. Fails with ERROR_INPUT and a suggestion. */
bool cluster_find_gpus(const Cluster *cluster, const char *name, int *first, int *count,
                       Error *error);

/* Adds "node-a/3", unescaped. */
void cluster_add_gpu_name(const Cluster *cluster, int gpu, Text *out);

/* The profile that a pending workload counts as: its smallest on this cluster's models, or else in
 * the catalog. NULL if there is none anywhere. `model`, if not NULL, receives that profile's. */
const Profile *cluster_pending_profile(const Cluster *cluster, int workload,
                                       const GpuModel **model);
/* The name of the profile that the workload has at this slot, pending or not. Never NULL. */
const char *cluster_profile_name(const Cluster *cluster, int workload, Slot slot);

static inline bool slot_pending(Slot slot)
{
    return slot.gpu == NO_GPU;
}

static inline bool slot_equal(Slot a, Slot b)
{
    return a.gpu == b.gpu && (a.gpu == NO_GPU || a.start == b.start);
}

/* Takes nothing new. */
static inline bool gpu_closed(const Gpu *gpu)
{
    return gpu->cordoned || gpu->drained || gpu->whole;
}

/* The GPU's number on its node. */
static inline int cluster_gpu_index(const Cluster *cluster, int gpu)
{
    return gpu - cluster->nodes[cluster->gpus[gpu].node].first_gpu;
}

static inline const GpuModel *cluster_model(const Cluster *cluster, int gpu)
{
    return cluster->registry->models[cluster->gpus[gpu].model];
}

static inline const Need *cluster_need(const Cluster *cluster, int workload)
{
    return &cluster->registry->needs[cluster->workloads[workload].need];
}

/* The profile that the workload would have on this GPU, or NULL if it cannot run on that model. */
static inline const Profile *cluster_profile(const Cluster *cluster, int workload, int gpu)
{
    const signed char *index =
        &cluster_need(cluster, workload)->profile_on[cluster->gpus[gpu].model];
    return *index < 0 ? NULL : &cluster_model(cluster, gpu)->profiles[*index];
}

/* The same for a slot where the workload is known to be able to run. */
static inline const Profile *cluster_profile_at(const Cluster *cluster, int workload, Slot slot)
{
    const Need *need = cluster_need(cluster, workload);
    return &cluster_model(cluster, slot.gpu)
                ->profiles[need->profile_on[cluster->gpus[slot.gpu].model]];
}

#endif
