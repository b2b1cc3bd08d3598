/* The parts of the text format that are about services and whole nodes. Each is a section with its
 * heading, or nothing if there is nothing to say. */
#ifndef CORE_WRITE_TEXT_TEXT_FLEET_H
#define CORE_WRITE_TEXT_TEXT_FLEET_H

#include "core/write/text/styled_text.h"

/* With NULL for the plan, all of them; otherwise those that it changes or leaves crowded. */
void text_services(StyledText *styled, const Cluster *cluster, const Plan *plan);
/* Each node to repartition: its new layout, and where its workloads go first. */
void text_repartitions(StyledText *styled, const Cluster *cluster, const Plan *plan);
/* The nodes that are down in each round, under their windows. */
void text_rounds(StyledText *styled, const Cluster *cluster, const Plan *plan);

#endif
