/* A scenario's nodes, and the names by which it refers to their GPUs. */
#ifndef CORE_IO_SCENARIO_NODES_H
#define CORE_IO_SCENARIO_NODES_H

#include "core/io/scenario/reader.h"

/* `nodes` and the top-level `model` may be NULL. */
void reader_add_nodes(ScenarioReader *reader, const Value *nodes, const Value *default_model);
/* The GPUs that "node-a" or "node-a/3" stands for. */
bool reader_find_gpus(ScenarioReader *reader, const char *name, int line, int *first, int *count);

#endif
