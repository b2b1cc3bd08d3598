/* Tells which failures are the same but for names, so that one of them need be solved. */
#ifndef CORE_PLAN_EQUAL_FAILURES_H
#define CORE_PLAN_EQUAL_FAILURES_H

#include "core/model/area.h"
#include "core/model/board.h"

/* For each area, all of one kind, the first of them that it could swap places with and leave the
 * cluster the same to a planner. The caller frees the array. */
int *first_equal_areas(const Board *board, const Area *areas, int count);

#endif
