/* GPU models in a scenario: those it defines, and those it names. */
#ifndef CORE_IO_SCENARIO_MODELS_H
#define CORE_IO_SCENARIO_MODELS_H

#include "core/io/scenario/reader.h"

/* The top-level `models`, which may be NULL. */
void reader_define_models(ScenarioReader *reader, const Value *models);
/* The registry's index of the model with that name, or -1. */
int reader_find_model(ScenarioReader *reader, const char *name, int line);

#endif
