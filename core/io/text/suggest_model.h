/* Suggests a GPU model for a name that matches none. */
#ifndef CORE_IO_TEXT_SUGGEST_MODEL_H
#define CORE_IO_TEXT_SUGGEST_MODEL_H

#include "core/model/registry.h"

/* Adds the likely fix: "did you mean A100-40GB or A100-80GB?". */
void suggest_model(const Registry *registry, const char *typed, Text *out);

#endif
