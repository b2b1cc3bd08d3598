/* A plan's steps, drawn for people. */
#ifndef CORE_IO_WRITE_TEXT_STEPS_H
#define CORE_IO_WRITE_TEXT_STEPS_H

#include "core/io/write/sheet.h"

/* The numbered steps under their waves. */
void text_steps(Sheet *sheet, const Cluster *cluster, const Plan *plan);
/* Each wave as a bar that begins where the last one ends. */
void text_timeline(Sheet *sheet, const Cluster *cluster, const Plan *plan);

#endif
