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
    KeyMap label_kinds; /* by the name of a zone or a pool: its AreaKind */
    KeyMap service_index;
    bool nodes_unknown; /* the list is missing, or some name in it was lost to a fault */
    bool services_unknown;

    KeyMap resolved_lists; /* by an only_on list as typed */
    KeyMap noted;          /* subjects that have a note */
} ScenarioReader;

enum { NODE_REFUSED = CLUSTER_MAX_GPUS };

/* Frees all but the cluster. */
void reader_free(ScenarioReader *reader);

/* Reads a valid name. */
bool reader_name(ScenarioReader *reader, const Value *value, const char **name);
/* The same as a label. NO_LABEL for NULL, or after a fault. */
int reader_label(ScenarioReader *reader, const Value *value);
/* True the first time for each subject, and for only a few subjects. */
bool reader_needs_note(ScenarioReader *reader, const void *subject, size_t length);

#endif
