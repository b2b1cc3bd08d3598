/* The names by which a scenario refers to its GPUs, nodes, zones and pools. */
#ifndef CORE_IO_SCENARIO_AREAS_H
#define CORE_IO_SCENARIO_AREAS_H

#include "core/io/scenario/reader.h"
#include "core/model/area.h"

/* Call it once the nodes are added, and before the rest. It refuses each name that could mean two
 * things. `lines` is by node. */
void reader_index_areas(ScenarioReader *reader, const int *lines);

/* The GPU that "node-a/3" stands for, or the name of a node with one GPU. NO_GPU after a fault. */
int reader_find_gpu(ScenarioReader *reader, const char *name, int line);

/* Reads a list of names, or just one, and calls `mark` for each GPU in them. NULL names none. */
void reader_mark_gpus(ScenarioReader *reader, const Value *names, void (*mark)(Gpu *gpu));

/* An only_on list is read in two steps, since the nodes may follow it in the file. The first gives
 * the names as typed, and the second checks them. Both give a list in the registry, or NO_LIST if
 * they are given none. */
int reader_read_list(ScenarioReader *reader, const Value *names);
int reader_resolve_list(ScenarioReader *reader, int typed, int line);

#endif
