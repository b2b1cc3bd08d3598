/* Random rules for a random cluster. */
#ifndef TESTS_UNIT_RANDOM_RULES_H
#define TESTS_UNIT_RANDOM_RULES_H

#include "core/model/cluster.h"

/* Bits. */
typedef enum {
    RULES_SERVICES = 1 << 0, /* with zones, limits, budgets, priorities and only_on */
    RULES_GROUPS = 1 << 1,
    RULES_STATIC = 1 << 2,
    RULES_JOBS = 1 << 3,
    RULES_CHANGES = 1 << 4, /* retire and resize_to */
    RULES_ALL = (1 << 5) - 1,
    RULES_RESOURCES = 1 << 5, /* nodes' cpu, and a quota of cpu and of one profile */
    RULES_WHOLE = 1 << 6,     /* MIG is off on some GPUs that were empty */
} RuleSet;

/* The cluster stays legal, though its services may be crowded. */
void random_rules_add(Cluster *cluster, unsigned rules, uint64_t seed);

#endif
