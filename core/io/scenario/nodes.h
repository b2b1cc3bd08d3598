/* A scenario's nodes. */
#ifndef CORE_IO_SCENARIO_NODES_H
#define CORE_IO_SCENARIO_NODES_H

#include "core/io/scenario/reader.h"

/* Adds the GPUs of an item of `nodes` to a total, so that too many are refused before the rest of
 * the file is read. False after that fault. */
bool reader_count_gpus(ScenarioReader *reader, const Value *node, int *total);
/* `nodes` and the top-level `model` and `manager` may be NULL. */
void reader_add_nodes(ScenarioReader *reader, const Value *nodes, const Value *default_model,
                      const Value *default_manager);

#endif
