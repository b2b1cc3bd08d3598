/* A plan's steps, drawn for people. */
#ifndef CORE_WRITE_TEXT_TEXT_STEPS_H
#define CORE_WRITE_TEXT_TEXT_STEPS_H

#include "core/write/text/styled_text.h"

/* The numbered steps under their waves. */
void text_steps(StyledText *styled, const Cluster *cluster, const Plan *plan);
/* Each wave as a bar that begins where the last one ends. */
void text_timeline(StyledText *styled, const Cluster *cluster, const Plan *plan);

#endif
