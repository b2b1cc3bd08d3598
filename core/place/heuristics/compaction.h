/* Compaction: GPUs are vacated one at a time, from the least utilised. No slot is used twice, so
 * every move can happen at once. */
#ifndef CORE_PLACE_HEURISTICS_COMPACTION_H
#define CORE_PLACE_HEURISTICS_COMPACTION_H

#include "core/place/heuristics/greedy.h"

/* Vacates each GPU whose workloads all fit on others that are in use. */
void compaction_vacate(Greedy *greedy);
/* The rules' extra step: a free GPU is borrowed, and kept only if that vacates two or more. */
void compaction_borrow(Greedy *greedy);

#endif
