/* Nodes whose dump only counts their instances, and owners that only name a profile. */
#ifndef CORE_IO_IMPORT_INVENTORY_COUNTED_NODE_H
#define CORE_IO_IMPORT_INVENTORY_COUNTED_NODE_H

#include "core/io/import/inventory/inventory.h"

typedef struct {
    const char *profile; /* canonical */
    int count;
} ProfileCount;

typedef struct {
    const char *product;       /* or NULL; see possible_models_named */
    int mig_gpus;              /* or INVENTORY_UNKNOWN, for the fewest that hold the instances */
    int whole_gpus;            /* they are numbered last */
    const char *whole_product; /* or NULL */
    ProfileCount profiles[MODEL_MAX_PROFILES];
    int profile_count;
} CountedNode;

/* Adds to a profile's count. A profile past the limit is not added: no model has so many. */
void counted_node_add(CountedNode *counted, const char *profile, int count);
bool counted_node_fits(const Inventory *inventory, const CountedNode *counted);
/* Gives a node without GPUs its GPUs and instances, of unknown use, and records what was assumed.
 * False, with a fault that names the node and ends with `advice`, if they cannot fit. */
bool counted_node_lay_out(Inventory *inventory, InventoryNode *node, const CountedNode *counted,
                          const char *advice);
/* The node's scheduler hands out so many whole GPUs, so each gets an instance to be taken. False
 * if the node has more than that. */
bool counted_node_track_whole(Inventory *inventory, InventoryNode *node, int count);

/* Whether an instance of this GPU has that profile, under any of its names. */
bool counted_node_has_profile(const InventoryGpu *gpu, const InstanceRecord *instance,
                              const char *name);
/* Gives the owner of `holder` one of the node's instances of its profile that has none, a busy one
 * first. Without an owner it marks one as busy. False if none is left. */
bool counted_node_take(InventoryNode *node, const InstanceRecord *holder);
/* Adds the holder's instance although the node does not list it, if need be in place of some that
 * nothing holds. The caller closes the node. False if even so it fits no GPU. */
bool counted_node_force(Inventory *inventory, InventoryNode *node, InstanceRecord holder);
/* Whether each of its instances has an owner, or is busy or idle. */
bool counted_node_use_is_known(const InventoryNode *node);
/* Marks the instances of unknown use as idle. */
void counted_node_rest_is_idle(InventoryNode *node);

#endif
