/* Random clusters of nodes with fixed layouts. */
#ifndef CORE_MODEL_GENERATE_STATIC_H
#define CORE_MODEL_GENERATE_STATIC_H

#include "core/model/generator.h"

/* Fills an empty cluster by RECIPE_STATIC. */
void generate_static(Generator *generator);

#endif
