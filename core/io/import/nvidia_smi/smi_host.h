/* Adds one node to the inventory, from all that nvidia-smi printed on its host. */
#ifndef CORE_IO_IMPORT_NVIDIA_SMI_SMI_HOST_H
#define CORE_IO_IMPORT_NVIDIA_SMI_SMI_HOST_H

#include "core/io/import/inventory/inventory.h"
#include "core/io/import/nvidia_smi/smi_line.h"

typedef struct {
    const char *name; /* or NULL to name it after its file */
    FileLine origin;
    SmiRecord *first;
    SmiRecord *last;
    unsigned kinds;           /* bit n is set if it has a record of SmiKind n */
    bool table_is_open;       /* no border followed the latest instance */
    const char *unknown_line; /* the first that was not recognised, or NULL */
} SmiHost;

/* Whether it has an answer from -lgi. */
bool smi_host_has_listing(const SmiHost *host);
void smi_host_read(const SmiHost *host, Inventory *inventory);

#endif
