/* GPUs drawn as two rows of slices: compute above, memory below. */
#ifndef CORE_IO_WRITE_DIAGRAM_H
#define CORE_IO_WRITE_DIAGRAM_H

#include "core/io/write/outlook.h"
#include "core/io/write/sheet.h"

/* Every GPU as it is, node by node, with a legend. */
void diagram_cluster(Sheet *sheet, const Outlook *outlook);
/* The GPUs that the plan changes, before beside after, with a legend. */
void diagram_changes(Sheet *sheet, const Outlook *outlook);

#endif
