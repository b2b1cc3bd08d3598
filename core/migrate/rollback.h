/* The way back from the end of any wave to the start. */
#ifndef CORE_MIGRATE_ROLLBACK_H
#define CORE_MIGRATE_ROLLBACK_H

#include "core/problem/schedule.h"

/* Release it with rollback_free. */
typedef struct {
    Schedule schedule; /* each step has the wave that it undoes, so the waves fall */
    int *undoes;       /* by step: the index of the step that it undoes */
} Rollback;

/* A wave run backwards passes through the same middle state, with every `from` and every `to` in
 * being, so it is as legal as the replay found that wave. Drains are not minded. */
Rollback rollback_new(const Schedule *forward);
void rollback_free(Rollback *rollback);

#endif
