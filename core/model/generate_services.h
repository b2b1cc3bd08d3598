/* Random clusters of services. */
#ifndef CORE_MODEL_GENERATE_SERVICES_H
#define CORE_MODEL_GENERATE_SERVICES_H

#include "core/model/generator.h"

/* Fills an empty cluster by RECIPE_SERVICES or RECIPE_CROWDED. */
void generate_services(Generator *generator);

#endif
