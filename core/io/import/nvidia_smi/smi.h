/* nvidia-smi's output, from one host or from many through pdsh, clush or Ansible. */
#ifndef CORE_IO_IMPORT_NVIDIA_SMI_SMI_H
#define CORE_IO_IMPORT_NVIDIA_SMI_SMI_H

#include "core/io/import/nvidia_smi/smi_host.h"

/* Lines are kept by host until all files are read. Start from {0}; release it with smi_free. */
typedef struct {
    SmiHost *hosts;
    int host_count;
    int host_capacity;
    KeyMap host_index; /* of those that the text names */
    int record_count;
    Arena arena;
} Smi;

bool smi_recognise(Span text);
void smi_read(Smi *smi, Inventory *inventory, Span text);
void smi_finish(Smi *smi, Inventory *inventory);
void smi_free(Smi *smi);

bool smi_xml_recognise(Span text);
/* In a build without expat it adds a fault that says how to get that. */
void smi_xml_read(Inventory *inventory, Span text);

#endif
