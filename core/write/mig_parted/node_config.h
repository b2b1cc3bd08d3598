/* One node's mig-parted config for the end of a plan, with what to know before applying it. */
#ifndef CORE_WRITE_MIG_PARTED_NODE_CONFIG_H
#define CORE_WRITE_MIG_PARTED_NODE_CONFIG_H

#include "core/write/report/before_after.h"
#include "core/write/report/step_facts.h"

/* The caller frees both texts. */
typedef struct {
    Text comments; /* indented by four, as the entries are */
    Text entries;  /* empty if no config could be trusted; the comments then say why */
    bool changes;  /* the plan changes the node's counts, and its manager takes a config */
} NodeConfig;

/* `repartition` is the node's last, or NULL. */
NodeConfig node_config_new(const BeforeAfter *states, int node, const Departures *departures,
                           const Step *repartition);

#endif
