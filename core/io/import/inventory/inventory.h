/* What the dumps say about a cluster, independent of their format. Importers fill it in, and
 * build_cluster checks it. Every string in it is static or comes from inventory_string. */
#ifndef CORE_IO_IMPORT_INVENTORY_INVENTORY_H
#define CORE_IO_IMPORT_INVENTORY_INVENTORY_H

#include "core/io/import/inventory/dump_commands.h"
#include "core/io/import/inventory/note_list.h"
#include "core/io/import/inventory/options.h"
#include "core/io/import/inventory/owner_rules.h"
#include "core/io/import/inventory/profile_table.h"
#include "core/io/text/faults.h"

enum {
    INVENTORY_UNKNOWN = -1,
    INVENTORY_MAX_NODE_GPUS = 256,
    INVENTORY_MAX_SECONDS = 365 * 86400, /* a job that may run longer has no known end */
    INVENTORY_IDLE_MIB = 256, /* an instance without a process uses less memory than this */
};

typedef enum {
    USE_UNKNOWN, /* without instances, it may be free or busy */
    USE_MIG,     /* it has the instances listed, if any, and no others */
    USE_WHOLE,   /* MIG is off. Where its use is known, it has one instance, of PROFILE_WHOLE. */
} GpuUse;

typedef enum {
    INSTANCE_UNKNOWN, /* it counts as running */
    INSTANCE_BUSY,
    INSTANCE_IDLE,
} InstanceUse;

/* How a pod asks for a node's instances. It can only move among nodes with the same offer. */
typedef enum {
    OFFER_UNKNOWN,
    OFFER_BY_PROFILE, /* nvidia.com/mig-1g.10gb */
    OFFER_AS_GPUS,    /* nvidia.com/gpu */
    OFFER_CLAIMS,
    OFFER_DAS,
    OFFER_HAMI,
    OFFER_VOLCANO,
} InstanceOffer;

/* An instance that exists, or a pending request for one. It has a profile or an ID, or both. */
typedef struct InstanceRecord {
    struct InstanceRecord *next;
    FileLine origin;
    const char *owner;           /* a pod or a job, or NULL */
    const char *owner_namespace; /* the owner's namespace, or NULL */
    const char *profile;         /* canonical, or NULL */
    int id;                      /* or PROFILE_NO_ID */
    int start;                   /* INVENTORY_UNKNOWN to have one chosen */
    int size;                    /* or INVENTORY_UNKNOWN */
    int instance_id;             /* the GPU instance ID, or INVENTORY_UNKNOWN */
    ComputeSplit split;
    InstanceUse use;
    bool owner_is_assumed; /* the owner has an instance of this profile, perhaps another one */
} InstanceRecord;

typedef struct {
    FileLine origin;
    GpuUse use;
    const char *uuid;          /* or NULL */
    const char *product;       /* as the driver names it, or NULL */
    const ProfileTable *table; /* or NULL */
    const char *cordon_reason; /* why it must be cordoned, or NULL */
    InstanceRecord *instances;
    int model; /* in the registry, once identified */
} InventoryGpu;

typedef struct {
    const char *name;
    FileLine origin;
    int number;       /* in the inventory */
    int in_cluster;   /* its index there, or NO_NODE */
    const char *zone; /* or NULL; from inventory_node_name */
    const char *pool; /* likewise */
    Manager manager;
    InstanceOffer offer;
    bool uniform;
    bool is_config;                 /* it is wanted, and may not exist yet */
    unsigned assumed;               /* bits of Assumed */
    const char *unknown_use_advice; /* another way than --assume-free to show a free GPU */
    bool lists_all_gpus;            /* so --gpus does not apply */
    const AmountList *left;         /* with all that runs there taken off; NULL if unknown */
    const char *fault;              /* why it cannot be read, or NULL */
    FileLine fault_origin;
    bool is_repeat; /* another node is the same machine */
    InventoryGpu *gpus;
    int gpu_count;
    int gpu_capacity;
} InventoryNode;

typedef struct {
    const char *name;
    const AmountList *left; /* with all that is charged to it taken off */
} InventoryQuota;

/* Start from its options and faults, and release it with inventory_free. */
typedef struct {
    const ImportOptions *options;
    Faults *faults;
    NoteList notes;
    Faults *input_faults; /* after inventory_begin_node, the former value of `faults` */
    Faults node_faults;

    InventoryNode **nodes;
    int node_count;
    int node_capacity;
    InstanceRecord *pending;
    int pending_count;
    int pending_capacity;
    OwnerTable owners;
    InventoryQuota *quotas;
    int quota_count;
    int quota_capacity;
    AmountStore amounts;
    const char *script_mark; /* one example, in words; or NULL */
    bool script_at_work;     /* some mark is more than a cordon, which stays between waves */
    bool names_in_full; /* every workload's name has its namespace, and a group's are numbered */

    int gpu_count;
    int workload_count;
    KeyMap node_index;
    const ProfileTable **tables;
    int table_count;
    int table_capacity;
    KeyMap table_index;
    Arena arena;
} Inventory;

/* Tells the user what was assumed or left out. `subject` is as for note_list_add. */
void inventory_note(Inventory *inventory, const char *subject, const char *format, ...)
    PRINTF_LIKE(3, 4);
/* The same, about a pod or a job. `space`, its namespace, may be NULL. */
void inventory_note_owner(Inventory *inventory, const char *space, const char *owner,
                          const char *format, ...) PRINTF_LIKE(4, 5);
/* Records that a plan's script has left its mark: the "Node" "a" has the "label" "migplan/upgrade".
 */
void inventory_script_mark(Inventory *inventory, const char *kind, const char *name,
                           const char *noun, const char *mark);
/* A fault between these two is that node's alone: it is left out with a note, and the import fails
 * only if no node is left. They do not nest. The second returns whether there was no fault. */
void inventory_begin_node(Inventory *inventory);
bool inventory_end_node(Inventory *inventory, const char *name);
/* That line of the file being read. */
FileLine inventory_origin(const Inventory *inventory, int line);

/* A copy that is a valid name, or NULL if the text is NULL or blank. */
const char *inventory_string(Inventory *inventory, const char *text);
/* The canonical name, or NULL if the text is not a profile name. */
const char *inventory_profile(Inventory *inventory, const char *text);
/* A lasting copy, shared among equal tables; NULL for an empty one. */
const ProfileTable *inventory_table(Inventory *inventory, const ProfileTable *table);

/* The node of that name, added if new. Its address is stable. */
InventoryNode *inventory_node(Inventory *inventory, const char *name, FileLine origin);
/* The node of that name, or NULL. */
InventoryNode *inventory_find_node(const Inventory *inventory, const char *name);
/* No other node may have the new name. */
void inventory_rename_node(Inventory *inventory, InventoryNode *node, const char *name);
/* Gives the reason to every GPU that the named nodes have so far. */
void inventory_cordon_nodes(Inventory *inventory, const KeyMap *names, const char *reason);
/* Gives the reason to those of the node's GPUs that have none. */
void inventory_cordon(InventoryNode *node, const char *reason);
/* A copy that is a valid name for a node. */
const char *inventory_node_name(Inventory *inventory, const char *text);
/* A new, unique node name made from a file's name, for a dump that does not name its node. */
const char *inventory_name_after_file(Inventory *inventory, const char *path);

/* The GPU with this number, added if new along with those before it. Its address lasts until the
 * node next grows. NULL, with a fault, past a limit. */
InventoryGpu *inventory_gpu(Inventory *inventory, InventoryNode *node, int index, FileLine origin);
/* Likewise for a format that has no numbers: GPUs are numbered as they appear, with a note. */
InventoryGpu *inventory_gpu_by_uuid(Inventory *inventory, InventoryNode *node, const char *uuid,
                                    FileLine origin);
/* The number of the GPU with this UUID, which may be NULL, or INVENTORY_UNKNOWN. */
int inventory_find_uuid(const InventoryNode *node, const char *uuid);
/* "node-a/3", for messages. */
Excerpt inventory_gpu_name(const InventoryNode *node, const InventoryGpu *gpu);

/* A record with nothing known but its origin. */
InstanceRecord inventory_new_record(FileLine origin);
void inventory_add_instance(Inventory *inventory, InventoryGpu *gpu, InstanceRecord instance);
/* The one instance of a GPU with MIG off, added with unknown use if it is new. NULL for any other
 * GPU. While its use is unknown, the GPU is left alone. */
InstanceRecord *inventory_whole_instance(Inventory *inventory, InventoryGpu *gpu);
/* A request must have an owner and a profile. */
void inventory_add_pending(Inventory *inventory, InstanceRecord request);
/* The GPU's instance at this start, or NULL. */
InstanceRecord *inventory_find_instance(const InventoryGpu *gpu, int start);
/* A lasting service without limits. The name is copied. */
Service *inventory_new_service(Inventory *inventory, const char *name);
typedef bool GpuTest(const void *context, const InventoryGpu *gpu);
/* The GPUs that pass, as a list for owner_table_restrict. */
int inventory_places(Inventory *inventory, GpuTest *passes, const void *context);
/* Pins the owner's workloads, with a note that gives the reason. */
void inventory_pin(Inventory *inventory, const char *space, const char *owner, const char *reason);

void inventory_free(Inventory *inventory);

/* `profile` may be NULL. */
static inline bool is_whole_name(const char *profile)
{
    return profile && strcmp(profile, PROFILE_WHOLE) == 0;
}

static inline bool inventory_has_mig_instances(const InventoryGpu *gpu)
{
    return gpu->instances && !is_whole_name(gpu->instances->profile);
}

#endif
