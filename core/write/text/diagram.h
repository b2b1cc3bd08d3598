/* GPUs drawn as two rows of slices: compute above, memory below. */
#ifndef CORE_WRITE_TEXT_DIAGRAM_H
#define CORE_WRITE_TEXT_DIAGRAM_H

#include "core/write/report/before_after.h"
#include "core/write/text/styled_text.h"

/* Every GPU as it is, node by node, with a legend. */
void diagram_cluster(StyledText *styled, const BeforeAfter *states);
/* The GPUs that the plan changes, before beside after, with a legend. */
void diagram_changes(StyledText *styled, const BeforeAfter *states);

#endif
