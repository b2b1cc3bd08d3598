/* One entry of a mig-parted config, checked as mig-parted checks it. */
#ifndef CORE_IO_IMPORT_MIG_PARTED_PARTED_ENTRY_H
#define CORE_IO_IMPORT_MIG_PARTED_PARTED_ENTRY_H

#include "core/io/import/inventory/possible_models.h"
#include "core/io/yaml/value.h"

enum { PARTED_MAX_INSTANCES = MODEL_MAX_SLICES + 1 }; /* more cannot fit either */

typedef struct {
    int line;
    bool has_filter;
    PossibleModels filter; /* the catalog's models that match the filter */
    bool covers_all;
    bool covers[INVENTORY_MAX_NODE_GPUS];
    int gpu_count; /* the highest GPU that it lists, plus one */
    bool mig_enabled;
    int instance_count;
    ProfileName instances[PARTED_MAX_INSTANCES]; /* GPU instances */
    ComputeSplit splits[PARTED_MAX_INSTANCES];
} PartedEntry;

/* False after a fault. */
bool parted_entry_read(const Value *item, PartedEntry *entry, Faults *faults);

#endif
