/* The GPUs that the programme counts together: of one model, open to the same workloads, and not
 * told apart for a rule. */
#ifndef CORE_PLACE_EXACT_SITES_H
#define CORE_PLACE_EXACT_SITES_H

#include "core/place/exact/classes.h"

typedef struct {
    int sample; /* one of its GPUs */
    /* Whether it lies in one domain, of which no site that spans several has a part; and otherwise
     * how many domains it reaches into. */
    bool inside[LEVEL_COUNT];
    int domains[LEVEL_COUNT];
} Site;

/* Release it with sites_free. */
typedef struct {
    Site *items;
    int count;
    int *of; /* by GPU */
} Sites;

/* `detail` may be NULL. */
Sites sites_new(const Problem *problem, const Classes *classes, const Detail *detail);
void sites_free(Sites *sites);

#endif
