/* Groups for a random cluster of any kind. */
#ifndef CORE_MODEL_GENERATE_GROUPS_H
#define CORE_MODEL_GENERATE_GROUPS_H

#include "core/model/generator.h"

/* Gives some workloads one or two more instances, where there is room. It adds no crowding. */
void generate_groups(Generator *generator);

#endif
