/* A workload's `llm`, read and written. */
#ifndef CORE_IO_SCENARIO_LLM_H
#define CORE_IO_SCENARIO_LLM_H

#include "core/io/yaml/value.h"
#include "core/model/sizing.h"

/* Fills a zeroed Llm, or adds faults. */
void llm_read(const Value *map, Llm *llm, Faults *faults);
/* Adds "{parameters: 7B, precision: fp16}", which reads back the same. */
void llm_write(const Llm *llm, Text *out);

#endif
