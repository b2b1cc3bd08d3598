/* The CSV of nvidia-smi --query-gpu, with any columns, and with or without its header. */
#ifndef CORE_IO_IMPORT_NVIDIA_SMI_SMI_QUERY_H
#define CORE_IO_IMPORT_NVIDIA_SMI_SMI_QUERY_H

#include "core/io/import/inventory/inventory.h"

typedef enum { MODE_UNKNOWN, MODE_ENABLED, MODE_DISABLED } MigMode;

typedef struct {
    MigMode mode;        /* a card that cannot do MIG counts as disabled */
    int index;           /* or INVENTORY_UNKNOWN */
    const char *uuid;    /* or NULL */
    const char *product; /* or NULL */
} QueryRow;

bool smi_query_is_header(const char *line);
bool smi_query_is_row(const char *line);
/* If `header` is NULL, each column is guessed from its value, and the first that could be a mode is
 * read as mig.mode.current. The strings belong to the inventory. */
QueryRow smi_query_read(Inventory *inventory, const char *header, const char *line);

#endif
