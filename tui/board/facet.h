/* The names that the board can be filtered by. */
#ifndef TUI_BOARD_FACET_H
#define TUI_BOARD_FACET_H

#include "core/model/cluster.h"

/* Those before FACET_NODE are names that a workload has, and the rest are names that a node has. */
typedef enum {
    FACET_SERVICE,
    FACET_NAMESPACE,
    FACET_NODE,
    FACET_ZONE,
    FACET_POOL,
    FACET_COUNT
} Facet;

/* "service". */
const char *facet_noun(Facet facet);
/* Whether any workload or node has such a name. */
bool facet_is_used(const Cluster *cluster, Facet facet);
/* Sets `rejected`, by workload or by node, for those that `typed` does not choose. A whole or short
 * name chooses that alone, and other text every name that has its words. */
void facet_reject(const Cluster *cluster, Facet facet, const char *typed, bool *rejected);
/* Adds the first few names that it chooses, between spaces. Empty text chooses all. */
void facet_add_names(const Cluster *cluster, Facet facet, const char *typed, Text *out);

#endif
