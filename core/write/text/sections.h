/* The drawn sections of the text report: GPUs and steps. */
#ifndef CORE_WRITE_TEXT_SECTIONS_H
#define CORE_WRITE_TEXT_SECTIONS_H

#include "core/write/report/before_after.h"
#include "core/write/text/styled_text.h"

/* Every GPU as it is, node by node, with a legend. */
void diagram_cluster(StyledText *styled, const BeforeAfter *states);
/* The GPUs that the plan changes, before beside after, with a legend. */
void diagram_changes(StyledText *styled, const BeforeAfter *states);

/* The numbered steps under their waves. */
void text_steps(StyledText *styled, const Cluster *cluster, const Plan *plan);
/* Each wave as a bar that begins where the last one ends. */
void text_timeline(StyledText *styled, const Cluster *cluster, const Plan *plan);

#endif
