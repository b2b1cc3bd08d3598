/* What the parts of the scenario reader share. */
#ifndef CORE_IO_SCENARIO_READER_H
#define CORE_IO_SCENARIO_READER_H

#include "core/io/yaml/value.h"
#include "core/model/cluster.h"

typedef struct {
    Cluster *cluster;
    Faults *faults;
    Text *notes; /* or NULL */

    /* Names that were refused stay in these, so that each use is not a second fault. */
    KeyMap model_lines; /* of the models that the file defines */
    KeyMap node_index;  /* by name: the node, or NODE_REFUSED */
    bool nodes_unknown; /* the list itself is missing or was refused */
} Reader;

enum { NODE_REFUSED = CLUSTER_MAX_GPUS };

/* Each function here that fails has seen to it that there is a fault. */

/* Reads a valid name. */
bool reader_name(Reader *reader, const Value *value, const char **name);

/* The top-level `models`, which may be NULL. */
void reader_define_models(Reader *reader, const Value *models);
/* The registry's index of the model with that name, or -1. */
int reader_find_model(Reader *reader, const char *name, int line);

/* `nodes` and the top-level `model` may be NULL. */
void reader_add_nodes(Reader *reader, const Value *nodes, const Value *default_model);
/* The GPUs that "node-a" or "node-a/3" stands for. */
bool reader_find_gpus(Reader *reader, const char *name, int line, int *first, int *count);

#endif
