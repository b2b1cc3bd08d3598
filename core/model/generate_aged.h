/* Random clusters on which workloads have come and gone. */
#ifndef CORE_MODEL_GENERATE_AGED_H
#define CORE_MODEL_GENERATE_AGED_H

#include "core/model/generator.h"

/* Fills an empty cluster by RECIPE_HALF, RECIPE_PRICED, RECIPE_JOBS or RECIPE_TIGHT. */
void generate_aged(Generator *generator);

#endif
