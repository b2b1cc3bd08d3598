/* The tables of plain nvidia-smi: GPUs, MIG devices and processes. */
#ifndef CORE_IO_IMPORT_NVIDIA_SMI_SMI_SUMMARY_H
#define CORE_IO_IMPORT_NVIDIA_SMI_SMI_SUMMARY_H

#include "core/io/import/inventory/inventory.h"
#include "core/io/import/nvidia_smi/smi_line.h"

/* Adds the GPUs and instances in a host's records to the node. False after a fault. */
bool smi_summary_read(Inventory *inventory, InventoryNode *node, const SmiRecord *records);

#endif
