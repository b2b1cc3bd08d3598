/* The state that the parts of the scenario reader share. When a function that takes it fails,
 * there is a fault in it that says why. */
#ifndef CORE_IO_SCENARIO_READER_H
#define CORE_IO_SCENARIO_READER_H

#include "core/io/yaml/value.h"
#include "core/model/cluster.h"

typedef struct {
    Cluster *cluster;
    Faults *faults;
    Text *notes; /* or NULL */

    /* Refused names stay in these, so that using one does not cause a second fault. */
    KeyMap model_lines; /* of the models that the file defines */
    KeyMap node_index;  /* by name: the node, or NODE_REFUSED */
    bool nodes_unknown; /* the list itself is missing or was refused */
} ScenarioReader;

enum { NODE_REFUSED = CLUSTER_MAX_GPUS };

/* Reads a valid name. */
bool reader_name(ScenarioReader *reader, const Value *value, const char **name);

#endif
