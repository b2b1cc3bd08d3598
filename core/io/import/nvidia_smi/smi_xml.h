/* The output of `nvidia-smi -q -x`, which describes one node. */
#ifndef CORE_IO_IMPORT_NVIDIA_SMI_SMI_XML_H
#define CORE_IO_IMPORT_NVIDIA_SMI_SMI_XML_H

#include "core/base/span.h"
#include "core/io/import/inventory/inventory.h"

bool smi_xml_recognise(Span text);
/* In a build without expat it adds a fault that says how to get that. */
void smi_xml_read(Inventory *inventory, Span text);

#endif
