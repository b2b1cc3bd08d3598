/* A scenario's nodes. */
#ifndef CORE_IO_SCENARIO_NODES_H
#define CORE_IO_SCENARIO_NODES_H

#include "core/io/scenario/reader.h"

/* `nodes` and the top-level `model` and `manager` may be NULL. */
void reader_add_nodes(ScenarioReader *reader, const Value *nodes, const Value *default_model,
                      const Value *default_manager);

#endif
