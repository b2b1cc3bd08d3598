/* Nodes, GPUs and workloads, and where each workload runs. They refer to each other by index.
 *
 * Whoever builds or edits a cluster keeps it legal (ask board.h), its names unique and its size
 * within the limits below; everything downstream relies on that. */
#ifndef CORE_MODEL_CLUSTER_H
#define CORE_MODEL_CLUSTER_H

#include "core/model/manager.h"
#include "core/model/registry.h"
#include "core/model/split.h"

enum {
    CLUSTER_MAX_GPUS = 500000,
    CLUSTER_MAX_WORKLOADS = 2000000,
    CLUSTER_MAX_QUOTAS = UINT16_MAX,
    CLUSTER_MAX_NAME = 512, /* bytes */
    MAX_OWN_REQUESTS = 32,  /* of one workload */
    MAX_OWN_QUOTAS = 4,     /* likewise */
    NODE_MAX_COST = 1000000000,
    NO_GPU = -1,
    NO_WORKLOAD = -1,
    NO_SERVICE = -1,
    NO_NODE = -1,
    NO_DOMAIN = -1,
    NO_LIMIT = -1,
};

typedef enum {
    MARK_NONE,
    MARK_OLD_SIZE, /* the instance of a workload that has yet to be resized */
    /* With NO_GPU: the workload is gone. It keeps its index, and no writer lists it. */
    MARK_REMOVED, /* it was retired */
    MARK_ENDED,   /* a job that was waited for */
} SlotMark;

/* Where a workload is. Make one with slot_at. */
typedef struct {
    int gpu;       /* NO_GPU while it has no instance */
    int16_t start; /* as nvidia-smi prints it */
    uint16_t mark; /* a SlotMark */
} Slot;

#define SLOT_PENDING ((Slot){NO_GPU, 0, MARK_NONE})
#define SLOT_REMOVED ((Slot){NO_GPU, 0, MARK_REMOVED})
#define SLOT_ENDED ((Slot){NO_GPU, 0, MARK_ENDED})

/* What a dump did not say about a node, so that it was chosen. Bits. */
typedef enum {
    ASSUMED_STARTS = 1 << 0,
    ASSUMED_GPUS = 1 << 1, /* which GPU each instance is on */
    ASSUMED_MODEL = 1 << 2,
    ASSUMED_GPU_COUNT = 1 << 3,
    ASSUMED_GPU_NUMBERS = 1 << 4, /* the dump gave only UUIDs */
} Assumed;

/* By bit, as in a scenario file and in JSON. */
enum { ASSUMED_WORD_COUNT = 5 };
extern const char *const assumed_words[ASSUMED_WORD_COUNT];

typedef struct {
    const char *name;
    int first_gpu;
    int gpu_count;
    int zone; /* a label, or NO_LABEL */
    int pool; /* likewise */
    bool has_cost;
    double cost;         /* see cluster_node_cost */
    Manager manager;     /* set it with cluster_set_manager */
    Scheduler scheduler; /* counts only under MANAGER_STATIC: see cluster_node_scheduler */
    bool uniform;        /* a repartition must give it instances of one profile */
    unsigned assumed;
    int resources; /* amounts in the registry: what it has for these workloads */
    int reason;    /* a label: why it is closed, and what to look at; or NO_LABEL */
    bool maintain; /* roll takes out only the nodes marked so, if any is. No file holds this. */
    bool bought;   /* a plan has added it */
} Node;

/* The instances that exist on a GPU. By first slice: 1 + the profile's index, or 0. */
typedef struct {
    uint8_t profile_at[MODEL_MAX_SLICES];
} GpuLayout;

typedef struct {
    int node;
    int model;     /* in the registry, in the GPU's mode */
    bool cordoned; /* takes nothing new */
    bool drained;  /* takes nothing new, and must be emptied */
    bool whole; /* MIG is off and its use is not known: it holds no workloads, and is left alone */
    /* On a static GPU, all its instances; on a live one, only those found idle. One that no
     * workload overlaps is idle. */
    GpuLayout layout;
    const char *uuid; /* or NULL */
} Gpu;

/* A domain is one GPU, one node or one zone. */
typedef enum { LEVEL_GPU, LEVEL_NODE, LEVEL_ZONE, LEVEL_COUNT } Level;

typedef struct {
    const char *name;
    int limits; /* amounts in the registry */
} Quota;

/* Indices of quotas. {0} has none. */
typedef struct {
    uint16_t count;
    uint16_t of[MAX_OWN_QUOTAS];
} QuotaSet;

typedef enum { KEPT_OFF_TAINT, KEPT_OFF_SELECTOR, KEPT_OFF_VOLUME, KEPT_OFF_COUNT } KeptOffCause;

/* By cause, as in a scenario file. */
extern const char *const kept_off_words[KEPT_OFF_COUNT];

/* Why an only_on leaves places out. It only explains, and no rule reads it. */
typedef struct {
    int by[KEPT_OFF_COUNT]; /* lists in the registry, or NO_LIST for none */
} KeptOff;

/* A set of replicas. Every limit may be NO_LIMIT. */
typedef struct {
    const char *name;
    int max_per[LEVEL_COUNT]; /* no step raises the replicas in a domain above this */
    int max_surge;            /* replicas that move in one wave */
    int max_unavailable;      /* replicas that are stopped at once */
    int priority;
    int only_on; /* a list in the registry, or NO_LIST */
    KeptOff kept_off;
    int requests; /* amounts in the registry */
    QuotaSet quotas;
    bool prefer_spread; /* over zones, where that costs nothing */
} Service;

typedef struct {
    const char *name;
    int need;     /* in the registry: what any new instance of it has to be */
    int old_need; /* what it is now, while its slot has MARK_OLD_SIZE */
    int service;  /* or NO_SERVICE */
    /* A label, or NO_LABEL. The members of a group stand together in the cluster, belong to one
     * service, and are all pending or all on one node. */
    int group;
    int only_on;      /* in place of its service's, unless NO_LIST */
    KeptOff kept_off; /* goes with its own only_on */
    int priority;     /* in place of its service's, if has_priority */
    int requests;     /* likewise, unless NO_AMOUNTS; the same on every member of a group */
    int reason;       /* a label: what the scheduler said of it while it was pending; or NO_LABEL */
    QuotaSet quotas;  /* in place of its service's, if has_quotas */
    /* Bits, since there may be millions of workloads. */
    bool has_priority : 1;
    bool has_quotas : 1;
    bool quota_paid : 1;    /* it is pending, and counts against its quotas already */
    bool same_gpu : 1;      /* on every member of a group that has to be on one GPU */
    bool pinned : 1;        /* no plan moves it or, if it is pending, places it */
    bool retire : 1;        /* it is running, and every plan removes it */
    bool job : 1;           /* it has state that a second copy would lack, so it cannot move */
    bool restartable : 1;   /* a job that may be stopped and started again */
    bool has_end : 1;       /* a job that ends at most `ends_in` seconds after the plan begins */
    bool start_assumed : 1; /* its source gave no start, so one was chosen */
    bool has_load_seconds : 1;
    ComputeSplit split;
    double load_seconds;
    double ends_in;
} Workload;

/* Workloads first to end - 1. */
typedef struct {
    int first;
    int end;
} Members;

/* Every string belongs to the registry: set them with registry_string. */
typedef struct {
    Registry *registry;
    const char *name;         /* or NULL */
    const char *description;  /* or NULL */
    const char *import_notes; /* a line each; NULL unless it was imported. No file holds this. */
    const char
        *script_mark; /* what shows in its dump that a script is at work, or NULL. Nor this. */
    Node *nodes;
    Gpu *gpus;
    Workload *workloads;
    Slot *at; /* by workload. Any such array is called a placement. */
    Service *services;
    Quota *quotas;
    int service_count;
    int quota_count;
    int node_count;
    int gpu_count;
    int workload_count;
    ModelSet models_present; /* those that some GPU has */

    int node_capacity;
    int gpu_capacity;
    int workload_capacity;
    int at_capacity;
    int service_capacity;
    int quota_capacity;
} Cluster;

/* The caller releases both with cluster_free, which also takes NULL. A copy shares only the
 * registry, so it costs a few memcpy calls. */
Cluster *cluster_new(void);
Cluster *cluster_copy(const Cluster *cluster);
void cluster_free(Cluster *cluster);

/* As AUTO_FREE, for a pointer to a cluster. */
#define AUTO_CLUSTER AUTO(cluster_free_at)

static inline void cluster_free_at(Cluster *const *cluster)
{
    cluster_free(*cluster);
}

/* These copy the name and return the new index. A GPU joins the last node. A workload of the
 * profile `whole` can only run on a GPU in MODE_WHOLE. */
int cluster_add_node(Cluster *cluster, const char *name);
int cluster_add_gpu(Cluster *cluster, int model);
int cluster_add_workload(Cluster *cluster, const char *name, int need, Slot at);
/* It has no limits. */
int cluster_add_service(Cluster *cluster, const char *name);
/* Later indices shift down. The workloads of a removed node become pending and unpinned. */
void cluster_remove_node(Cluster *cluster, int node);
void cluster_remove_workload(Cluster *cluster, int workload);

/* Gives a GPU that holds no workload the model of its card in another mode. With MIG off it has one
 * idle instance of `whole`, and is no longer left alone. False if the registry is full. */
bool cluster_set_mode(Cluster *cluster, int gpu, GpuMode mode);
/* Has a running `whole` keep to its card from now on. Adding and applying do this already. */
void cluster_keep_card(Cluster *cluster, int workload);
/* For a static manager, the instances of the node's workloads join its GPUs' layouts. Workloads
 * that are added later join them too. This looks at every workload. */
void cluster_set_manager(Cluster *cluster, int node, Manager manager);
/* Adds an instance to a GPU's layout, in place of any that it overlaps. */
void cluster_add_instance(Cluster *cluster, const Profile *profile, Slot slot);
/* Has a running workload's next instance be of another need, or changes a pending one at once. Its
 * present need takes the resize back. */
void cluster_resize(Cluster *cluster, int workload, int need);
/* Reorders the workloads as little as it takes for each group's members to stand together. */
void cluster_gather_groups(Cluster *cluster);

/* A copy of cluster->at, which the caller frees. */
Slot *cluster_copy_placement(const Cluster *cluster);
/* Makes a legal placement the cluster's own. A start that changes is no longer an assumed one, and
 * a workload that loses its slot is unpinned. For a plan, use plan_apply, which also changes
 * layouts. */
void cluster_apply(Cluster *cluster, const Slot *at);
/* Equal in everything that a scenario file holds, whichever registries they use. */
bool cluster_equal(const Cluster *a, const Cluster *b);
/* For each workload of `of`, the one of that name in `in`, or NO_WORKLOAD. The caller frees it. */
int *cluster_namesakes(const Cluster *of, const Cluster *in);

/* Linear searches, giving -1 for an unknown name. */
int cluster_find_node(const Cluster *cluster, const char *name);
int cluster_find_workload(const Cluster *cluster, const char *name);
int cluster_find_service(const Cluster *cluster, const char *name);

/* Adds "node-a/3", unescaped. */
void cluster_add_gpu_name(const Cluster *cluster, int gpu, Text *out);

/* Whether some GPU's model has a profile for this need. */
bool cluster_offers(const Cluster *cluster, int need);
/* The profile that a pending workload counts as: its smallest on this cluster's models, or else in
 * the catalog. NULL if there is none anywhere. `model`, if not NULL, receives that profile's. */
const Profile *cluster_pending_profile(const Cluster *cluster, int workload,
                                       const GpuModel **model);
/* The name of the profile that the workload has at this slot, pending or not. Never NULL. */
const char *cluster_profile_name(const Cluster *cluster, int workload, Slot slot);

/* The compute instances that it has at this slot, pending or not. */
ComputeSplit cluster_split(const Cluster *cluster, int workload, Slot slot);

/* The workload's group, or itself alone. */
Members cluster_members(const Cluster *cluster, int workload);
/* "GPU", "node" or "zone". */
const char *level_noun(Level level);

static inline Slot slot_at(int gpu, int start)
{
    return (Slot){gpu, (int16_t)start, MARK_NONE};
}

/* It has no instance: it waits for one, or it is gone. */
static inline bool slot_pending(Slot slot)
{
    return slot.gpu == NO_GPU;
}

static inline bool slot_gone(Slot slot)
{
    return slot.mark >= MARK_REMOVED;
}

/* It has no instance, and wants one. */
static inline bool slot_waiting(Slot slot)
{
    return slot_pending(slot) && !slot_gone(slot);
}

static inline bool slot_equal(Slot a, Slot b)
{
    return a.gpu == b.gpu && a.mark == b.mark && (a.gpu == NO_GPU || a.start == b.start);
}

static inline bool layout_has(const GpuLayout *layout, const GpuModel *model,
                              const Profile *profile, int start)
{
    return layout->profile_at[model_slice(model, start)] == 1 + (profile - model->profiles);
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

static inline const Node *cluster_node_of(const Cluster *cluster, int gpu)
{
    return &cluster->nodes[cluster->gpus[gpu].node];
}

static inline const GpuModel *cluster_model(const Cluster *cluster, int gpu)
{
    return cluster->registry->models[cluster->gpus[gpu].model];
}

/* Its model with MIG on, whatever mode it is in. */
static inline const GpuModel *cluster_card(const Cluster *cluster, int gpu)
{
    return cluster->registry->models[cluster->registry->card_of[cluster->gpus[gpu].model]];
}

/* The same for a set of models. */
ModelSet cluster_cards(const Cluster *cluster, ModelSet models);

/* No repartition touches it. */
static inline bool cluster_mig_is_off(const Cluster *cluster, int gpu)
{
    return cluster->gpus[gpu].whole || cluster_model(cluster, gpu)->mode == MODE_WHOLE;
}

/* A step can only use the instances that it has. */
static inline bool cluster_gpu_is_static(const Cluster *cluster, int gpu)
{
    return manager_is_static(cluster_node_of(cluster, gpu)->manager) ||
           cluster_model(cluster, gpu)->mode == MODE_WHOLE;
}

static inline Scheduler cluster_node_scheduler(const Node *node)
{
    return node->manager == MANAGER_STATIC  ? node->scheduler
           : node->manager == MANAGER_SLURM ? SCHEDULER_SLURM
           : node->manager == MANAGER_NONE  ? SCHEDULER_NONE
                                            : SCHEDULER_KUBERNETES;
}

/* By default, its number of GPUs. */
static inline double cluster_node_cost(const Node *node)
{
    return node->has_cost ? node->cost : node->gpu_count;
}

/* The GPU, its node or its zone's label; NO_DOMAIN if it is in no zone. */
static inline int cluster_domain(const Cluster *cluster, Level level, int gpu)
{
    if (level != LEVEL_ZONE)
        return level == LEVEL_GPU ? gpu : cluster->gpus[gpu].node;
    return cluster_node_of(cluster, gpu)->zone == NO_LABEL ? NO_DOMAIN
                                                           : cluster_node_of(cluster, gpu)->zone;
}

/* NULL if it has none. */
static inline const Service *cluster_service(const Cluster *cluster, int workload)
{
    const int service = cluster->workloads[workload].service;
    return service == NO_SERVICE ? NULL : &cluster->services[service];
}

/* The workload's own, or else its service's. */
static inline int cluster_requests(const Cluster *cluster, int workload)
{
    const Workload *own = &cluster->workloads[workload];
    const Service *service = cluster_service(cluster, workload);
    return own->requests != NO_AMOUNTS || !service ? own->requests : service->requests;
}

static inline QuotaSet cluster_quotas(const Cluster *cluster, int workload)
{
    const Workload *own = &cluster->workloads[workload];
    const Service *service = cluster_service(cluster, workload);
    return own->has_quotas || !service ? own->quotas : service->quotas;
}

/* The most replicas of the workload's service in this GPU's domain, or NO_LIMIT. */
static inline int cluster_limit(const Cluster *cluster, int workload, Level level, int gpu)
{
    const Service *service = cluster_service(cluster, workload);
    return service && cluster_domain(cluster, level, gpu) != NO_DOMAIN ? service->max_per[level]
                                                                       : NO_LIMIT;
}

static inline int cluster_priority(const Cluster *cluster, int workload)
{
    const Workload *own = &cluster->workloads[workload];
    return own->has_priority            ? own->priority
           : own->service == NO_SERVICE ? 0
                                        : cluster->services[own->service].priority;
}

static inline int cluster_only_on(const Cluster *cluster, int workload)
{
    const Workload *own = &cluster->workloads[workload];
    return own->only_on != NO_LIST || own->service == NO_SERVICE
               ? own->only_on
               : cluster->services[own->service].only_on;
}

static inline const KeptOff *cluster_kept_off(const Cluster *cluster, int workload)
{
    const Workload *own = &cluster->workloads[workload];
    return own->only_on != NO_LIST || own->service == NO_SERVICE
               ? &own->kept_off
               : &cluster->services[own->service].kept_off;
}

/* It is in no group, or the first of its group. */
static inline bool cluster_leads(const Cluster *cluster, int workload)
{
    const int group = cluster->workloads[workload].group;
    return group == NO_LABEL || !workload || cluster->workloads[workload - 1].group != group;
}

static inline const Need *cluster_need(const Cluster *cluster, int workload)
{
    return &cluster->registry->needs[cluster->workloads[workload].need];
}

/* The need of its instance at this slot: the old one until it has been resized. */
static inline const Need *cluster_need_at(const Cluster *cluster, int workload, Slot slot)
{
    const Workload *own = &cluster->workloads[workload];
    return &cluster->registry->needs[slot.mark == MARK_OLD_SIZE ? own->old_need : own->need];
}

/* The profile that a new instance of it would have on this GPU, or NULL if it cannot run on that
 * model. */
static inline const Profile *cluster_profile(const Cluster *cluster, int workload, int gpu)
{
    const signed char *index =
        &cluster_need(cluster, workload)->profile_on[cluster->gpus[gpu].model];
    return *index < 0 ? NULL : &cluster_model(cluster, gpu)->profiles[*index];
}

/* Its profile at a slot where it is known to be able to run. */
static inline const Profile *cluster_profile_at(const Cluster *cluster, int workload, Slot slot)
{
    const Need *need = cluster_need_at(cluster, workload, slot);
    return &cluster_model(cluster, slot.gpu)
                ->profiles[need->profile_on[cluster->gpus[slot.gpu].model]];
}

#endif
